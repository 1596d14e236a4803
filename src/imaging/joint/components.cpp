#include "imaging/joint/components.hpp"

#include "imaging/joint/basis.hpp"
#include "imaging/joint/local_events.hpp"
#include "imaging/joint/lone_events.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging::joint {
namespace {

/// Further components of the whole pictures mix what happens in different places, which tiles keep apart.
/// With no more members than this, all components are kept, since noise hardly bends so short a basis.
constexpr int kMostShared = 8;
/// Times the noise's edge. The basis vector of a weaker component is partly noise.
constexpr double kStrongComponent = 3;
/// Faint, smooth components rise above the noise in pictures that are binned by this.
constexpr int kBinOfFaintComponents = 3;

cv::Mat common_factor(const Members& members) {
  const cv::Mat& first = members.front().factor;
  if (std::ranges::all_of(members, [&](const Member& member) { return member.factor.data == first.data; }))
    return first;
  cv::Mat squares = cv::Mat::zeros(first.size(), CV_32F);
  for (const Member& member : members) {
    for_each_sample(first.size(), [sum = squares.ptr<float>(), factor = member.factor.ptr<float>()](int i) {
      sum[i] += factor[i] * factor[i];
    });
  }
  cv::sqrt(squares / static_cast<double>(members.size()), squares);
  return squares;
}

double common_chroma(const Members& members) {
  std::vector<double> ratios;
  ratios.reserve(members.size());
  for (const Member& member : members) ratios.push_back(member.chroma);
  return quantile(ratios, 0.5);
}

cv::Mat holes_of_all(const Members& members) {
  if (std::ranges::any_of(members, [](const Member& member) { return member.holes.empty(); })) return {};
  cv::Mat holes = members.front().holes.clone();
  for (const Member& member : members) cv::min(holes, member.holes, holes);
  return holes;
}

cv::Mat_<float> strongest(const cv::Mat_<float>& basis, int most) {
  return basis.rows > most ? cv::Mat_<float>(basis.rowRange(0, most)) : basis;
}

}  // namespace

Components::Components(const Members& members, int depth)
    : members_(members),
      depth_(depth),
      factor_(common_factor(members)),
      chroma_(common_chroma(members)),
      rest_(members.front().channels(), Planes(members.size())) {
  for (const Member& member : members) results_.push_back(member.planes);
  runtime::parallel_for(static_cast<int>(members.size()), [&](int t) {
    for (int c = 0; c < std::ssize(rest_); ++c) {
      const cv::Mat& plane = members[t].planes[c];
      rest_[c][t] = picture_of(plane.size(),
                               [data = plane.ptr<float>(), factor = factor_.ptr<float>(),
                                mean = static_cast<float>(cv::mean(plane)[0]),
                                unit = level(t, c)](int i) { return (data[i] - mean) / (unit * factor[i]); });
    }
  });
  fill_holes_from_others();
  gram_ = gram(1);
  rank_ = eigenvectors_above(gram_, edge(1)).rows;
}

cv::Mat_<double> Components::gram(int bin) const {
  const int count = static_cast<int>(members_.size());
  cv::Mat_<double> sum(count, count, 0.0);
  for (const Planes& channel : rest_) {
    Planes bins(count);
    runtime::parallel_for(count, [&](int t) { bins[t] = binned(channel[t], bin); });
    sum += gram_matrix(runs_of(bins), static_cast<int>(bins.front().total()));
  }
  return sum;
}

double Components::edge(int bin) const {
  const cv::Size bins = (factor_.size() + cv::Size(bin - 1, bin - 1)) / bin;
  return noise_edge(static_cast<double>(members_.size()), static_cast<double>(rest_.size()) * bins.area());
}

Planes Components::pictures(const cv::Mat_<float>& basis, int channel) const {
  Planes sums;
  for (int k = 0; k < basis.rows; ++k) sums.push_back(runtime::make_plane(factor_.size()).setTo(0));
  add_combinations(rest_[channel], basis, sums);
  return sums;
}

/// What was filled in from a hole's rim differs from the other members, and would pass for an event. The rank
/// rises slowly, or the holes would become components of their own.
void Components::fill_holes_from_others() {
  const cv::Mat common = holes_of_all(members_);
  const auto has_own_holes = [&](const Member& member) {
    return !member.holes.empty() &&
           cv::countNonZero(member.holes) > (common.empty() ? 0 : cv::countNonZero(common));
  };
  if (std::ranges::none_of(members_, has_own_holes)) return;
  for (std::size_t t = 0; t < members_.size(); ++t) {
    for (cv::Mat& plane : results_[t]) plane = members_[t].holes.empty() ? plane : plane.clone();
  }
  for (const int rank : {1, 1, 2, 2, 4, 4, 8}) {
    const cv::Mat_<float> basis = strongest(eigenvectors_above(gram(1), edge(1)),
                                            std::min(rank, static_cast<int>(members_.size()) / 2));
    for (int c = 0; c < std::ssize(rest_) && !basis.empty(); ++c) {
      const Planes shared = pictures(basis, c);
      runtime::parallel_for(basis.cols, [&](int t) {
        const Member& member = members_[t];
        for (int i = 0; i < static_cast<int>(member.holes.total()); ++i) {
          if (member.holes.data[i] == 0) continue;
          float change = -rest_[c][t].ptr<float>()[i];
          for (int k = 0; k < basis.rows; ++k) change += basis(k, t) * shared[k].ptr<float>()[i];
          rest_[c][t].ptr<float>()[i] += change;
          results_[t][c].ptr<float>()[i] += change * level(t, c) * factor_.ptr<float>()[i];
        }
      });
    }
  }
}

/// Those whose pictures have no long tails. An event in one place is better left to a tile, whose basis has
/// not the noise of all other places in it.
cv::Mat_<float> Components::widespread(const cv::Mat_<float>& basis) const {
  constexpr double kMostKurtosis = 6;  // of a Gaussian, 3
  cv::Mat_<float> kept;
  const Planes found = pictures(basis, 0);
  for (int k = 0; k < basis.rows; ++k) {
    cv::Mat powers;
    cv::pow(binned(found[k], 4), 2, powers);
    const double mean = cv::mean(powers)[0];
    if (powers.dot(powers) < kMostKurtosis * mean * mean * static_cast<double>(powers.total()))
      kept.push_back(basis.row(k));
  }
  return kept;
}

void Components::take_shared(const cv::Mat_<float>& basis, PicturePrior& prior, const Reporter& report) {
  if (basis.empty()) return;
  std::vector<Planes> shared(rest_.size());  // by channel and component
  for (int c = 0; c < std::ssize(rest_); ++c) shared[c] = pictures(basis, c);
  NoisyPicture noisy{Planes(rest_.size()), factor_, chroma_, holes_of_all(members_), depth_};
  for (int k = 0; k < basis.rows; ++k) {
    // The prior sees the picture in its true proportions, and the noise as it varies.
    for (int c = 0; c < std::ssize(rest_); ++c) noisy.planes[c] = shared[c][k].mul(factor_, over_luma(c));
    const Planes denoised = prior.denoise(noisy, nth_part(report, k, basis.rows));
    for (int c = 0; c < std::ssize(rest_); ++c)
      cv::divide(denoised[c], factor_, shared[c][k], 1 / over_luma(c));
  }
  const cv::Mat_<float> weights = -basis.t();
  for (int c = 0; c < std::ssize(rest_); ++c) add_combinations(shared[c], weights, rest_[c]);
}

std::vector<Planes> Components::denoise(PicturePrior& prior, const Reporter& report) {
  if (std::ssize(members_) <= kMostShared) {
    take_shared(eigenvectors_above(gram_, -1), prior, report);
  } else {
    take_shared(strongest(eigenvectors_above(gram_, kStrongComponent * edge(1)), kMostShared), prior,
                report.part(0, 0.3));
    const cv::Mat_<float> faint =
        eigenvectors_above(gram(kBinOfFaintComponents), edge(kBinOfFaintComponents));
    take_shared(widespread(strongest(faint, kMostShared)), prior, report.part(0.3, 0.5));
    const int channels = static_cast<int>(rest_.size());
    for (int c = 0; c < channels; ++c)
      take_local_events(rest_[c], factor_, prior, nth_part(report.part(0.5, 1), c, channels));
  }
  runtime::parallel_for(static_cast<int>(members_.size()), [&](int t) {
    for (int c = 0; c < std::ssize(rest_); ++c) {
      cv::Mat& rest = rest_[c][t];
      take_lone_events(rest, factor_);
      for_each_sample(rest.size(), [to = rest.ptr<float>(), data = results_[t][c].ptr<float>(),
                                    factor = factor_.ptr<float>(), unit = level(t, c)](int i) {
        to[i] = data[i] - unit * factor[i] * to[i];
      });
      results_[t][c] = rest;
    }
  });
  return std::move(results_);
}

}  // namespace tvdenoise::imaging::joint
