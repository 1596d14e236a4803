#include "imaging/settings/risk_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <opencv2/core.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/edges/trend.hpp"
#include "imaging/planes/quantile.hpp"
#include "imaging/priors/blend.hpp"
#include "imaging/priors/give_back.hpp"

namespace tvdenoise::imaging {
namespace {

/// In units of sigma. A smaller one makes the filters' response noisy, and a larger one adds noise of its
/// own.
constexpr double kNudge = 0.2;
/// Also in units of sigma. The two halves of a solve err alike, so this can be loose.
constexpr double kRiskTolerance = 0.05;
/// Of the data's range, for an image that is all but clean; see SweepRule.
constexpr double kRiskFallback = 1.0 / 255;
constexpr int kMostRiskSweeps = 200;
constexpr int kMostVoxelRiskSweeps = 10;
constexpr int kCropMargin = 3;

/// Sum of counts * first * second.
double weighted_dot(const cv::Mat& counts, const cv::Mat& first, const cv::Mat& second) {
  double sum = 0;
  runtime::vectorised([&, columns = size_of(counts)[2]] {
    Box{{}, size_of(counts)}.for_each_row([&](const Zyx& at) {
      const float* count = sample_at(counts, at);
      const float* a = sample_at(first, at);
      const float* b = sample_at(second, at);
      float in_row = 0;
#pragma omp simd reduction(+ : in_row)
      for (int x = 0; x < columns; ++x) in_row += count[x] * a[x] * b[x];
      sum += in_row;
    });
  });
  return sum;
}

}  // namespace

double BlendRisk::at(const Shares& shares) const {
  double risk = 0;
  for (std::size_t k = 0; k < shares.size(); ++k)
    risk += shares[k] * std::inner_product(shares.begin(), shares.end(), gram[k].begin(), 2 * traces[k]);
  return risk;
}

RiskEstimate::RiskEstimate(const Grid& grid, const std::vector<Crop>& crops, const ResolvedNoise& noise,
                           double coupling)
    : crop_size_(size_of(crops.front().data.front())), crops_(static_cast<int>(crops.size())) {
  parameters_.grid = grid;
  parameters_.grid.size = place(crops_ - 1, true).end;
  parameters_.couple_planes(coupling);
  parameters_.noise = noise.levels;
  parameters_.model.channels = static_cast<int>(crops.front().data.size());
  parameters_.tolerance = kRiskTolerance * noise.levels.luma;
  parameters_.promised_tolerance = kRiskFallback;
  parameters_.max_iterations =
      grid.axes == 2 || parameters_.planes_apart ? kMostRiskSweeps : kMostVoxelRiskSweeps;
  Box counted{{}, crop_size_};
  for (int axis = 0; axis < 3; ++axis) {
    if (crop_size_[axis] < grid.size[axis]) counted.end[axis] -= counted.begin[axis] = kCropMargin;
  }
  samples_ = crops_ * Grid{counted.size()}.samples();

  slopes_ = make_field(parameters_.grid.size, grid.axes);
  counts_ = zeros_like(half(slopes_, false));
  if (!crops.front().noise.empty()) noise_ = make_like(slopes_);
  std::vector<NoiseProbe> probes;
  for (int c = 0; c < parameters_.model.channels; ++c) {
    data_.push_back(make_like(slopes_));
    trend_.push_back(make_like(slopes_));
    probes.emplace_back(kNudge * noise.measured.level(c), noise.measured.shape(c), Grid{crop_size_}.plane());
  }
  runtime::parallel_for(2 * crops_, [&](int task) {
    const int k = task / 2;
    const Crop& crop = crops[k];
    const Box box = place(k, task % 2 == 1);
    const Planes planes = task % 2 == 1 ? nudged(crop, noise.measured, probes, cv::RNG(k + 1)) : crop.data;
    for (std::size_t c = 0; c < planes.size(); ++c) {
      planes[c].copyTo(part_of(data_[c], box));
      blurred(planes[c], trend_width(grid, parameters_.planes_apart), parameters_.grid.spacing)
          .copyTo(part_of(trend_[c], box));
    }
    edge_slopes(planes, noise.levels, crop.noise, parameters_.grid.spacing, parameters_.planes_apart)
        .copyTo(part_of(slopes_, box));
    if (!crop.noise.empty()) crop.noise.copyTo(part_of(noise_, box));
    if (task % 2 == 0) part_of(part_of(counts_, box), counted) = 1;
  });
}

Box RiskEstimate::place(int crop, bool nudged) const {
  Box box{{0, 0, crop * crop_size_[2]}, {}};
  const int axis = parameters_.grid.first_axis();
  if (nudged) box.begin[axis] = crop_size_[axis];
  for (int k = 0; k < 3; ++k) box.end[k] = box.begin[k] + crop_size_[k];
  return box;
}

cv::Mat RiskEstimate::half(const cv::Mat& field, bool nudged) const {
  const int slices = parameters_.grid.slices() / 2;
  return slices_of(field, nudged ? slices : 0, nudged ? 2 * slices : slices);
}

cv::Mat RiskEstimate::weights(double edge_weight) const {
  cv::Mat all = make_like(slopes_);
  weights_from_slopes(slopes_, edge_weight, noise_, all);
  return all;
}

double RiskEstimate::mean_weight(double edge_weight) const {
  return cv::mean(weights(edge_weight))[0];
}

cv::Mat RiskEstimate::removed_by(const cv::Mat& result, int channel) const {
  return difference(half(data_[channel], false), half(result, false));
}

double RiskEstimate::trace(const cv::Mat& result, int channel) const {
  const auto change = [&](const cv::Mat& field) { return difference(half(field, true), half(field, false)); };
  return weighted_dot(counts_, change(data_[channel]), change(result)) / (kNudge * kNudge);
}

double RiskEstimate::solve(const ModelChoice& choice) {
  const int channels = parameters_.model.channels;
  const Zyx& size = parameters_.grid.size;
  PriorInput input{data_, weights(choice.edge_weight)};
  const int middle = parameters_.grid.slices() / 2;
  if (!parameters_.planes_apart) slices_of(input.weights, middle - 1, middle + 1) = solvers::kCuttingWeight;
  for (int x = crop_size_[2]; x < size[2]; x += crop_size_[2])
    part_of(input.weights, {{0, 0, x - 1}, {size[0], size[1], x + 1}}) = solvers::kCuttingWeight;
  for (int c = 0; c < channels && choice.trend > 0; ++c)
    add_scaled(data_[c], -choice.trend, trend_[c], input.data[c] = make_like(data_[c]));

  const auto chroma = static_cast<float>(choice.chroma_weight);
  const solvers::Model model{choice.alpha, channels, {1, chroma, chroma}};
  // The solution for other data is no start.
  if (!prior_ || last_trend_ != choice.trend ||
      model.channel_weight != prior_->parameters.model.channel_weight)
    prior_ = make_rof_prior(parameters_);
  prior_->parameters.model = model;
  last_trend_ = choice.trend;
  solved_ = prior_->denoise(input, {});
  std::vector<double> risks(channels);
  runtime::parallel_for(channels, [&](int c) {
    if (choice.trend > 0) add_scaled(solved_[c], choice.trend, trend_[c], solved_[c]);
    const cv::Mat removed = removed_by(solved_[c], c);
    risks[c] = weighted_dot(counts_, removed, removed) + 2 * trace(solved_[c], c);
  });
  return std::accumulate(risks.begin(), risks.end(), 0.0) / (samples_ * channels);
}

double RiskEstimate::gain_from(const Candidate& filter) const {
  const cv::Mat& solved = solved_.front();
  const cv::Mat filtered = candidate(filter, 0, {});
  const cv::Mat step = difference(half(filtered, false), half(solved, false));
  const double bend = weighted_dot(counts_, step, step);
  const double fall =
      weighted_dot(counts_, removed_by(solved, 0), step) - trace(filtered, 0) + trace(solved, 0);
  const double share = bend > 0 ? std::clamp(fall / bend, 0.0, 1.0) : 0;
  return share * (2 * fall - share * bend) / (samples_ * parameters_.model.channels);
}

cv::Mat RiskEstimate::candidate(const Candidate& kind, int channel, const Planes& patches) const {
  if (kind.origin == Candidate::patches) return patches.empty() ? solved_[channel] : patches[channel];
  // A blur reaches beyond the margins, so it takes each crop by itself.
  const int parts = kind.blur > 0 ? crops_ : 1;
  cv::Mat result = make_like(slopes_);
  for (int k = 0; k < 2 * parts; ++k) {
    Box box = place(k / 2, k % 2 == 1);
    if (parts == 1) box.end[2] = parameters_.grid.size[2];
    BlendInput input{Planes(data_.size()), Planes(data_.size()), {}, part_of(noise_, box)};
    input.data[channel] = part_of(data_[channel], box);
    input.solved[channel] = part_of(solved_[channel], box);
    make_candidate(kind, input, channel, parameters_, {0, parameters_.grid.slices() / 2})
        .copyTo(part_of(result, box));
  }
  return result;
}

std::array<BlendRisk, 2> RiskEstimate::weigh_candidates(bool texture) {
  prior_.reset();
  const int channels = parameters_.model.channels;
  Planes patches;
  for (int c = 0; c < channels && texture; ++c) patches.push_back(make_like(slopes_));
  for (int nudged = 0; nudged < 2 && texture; ++nudged) {
    const int slices = parameters_.grid.slices() / 2;
    const auto own = [&](const auto& fields) {
      return slices_of(fields, nudged * slices, (nudged + 1) * slices);
    };
    Parameters of_half = parameters_;
    of_half.grid.size = size_of(counts_);
    const Planes filtered =
        make_patch_prior(of_half)->denoise({own(data_), {}, own(noise_), own(solved_)}, {});
    for (int c = 0; c < channels; ++c) filtered[c].copyTo(own(patches[c]));
  }

  constexpr int kCount = kCandidates.size();
  candidates_.assign(channels, Planes(kCount));
  std::array<BlendRisk, 2> risks;
  for (int c = 0; c < channels; ++c) {
    BlendRisk& risk = risks[c > 0 ? 1 : 0];
    risk.samples = samples_ * (c > 0 ? channels - 1 : 1);
    Planes removed(kCount);
    runtime::parallel_for(kCount, [&](int k) {
      removed[k] = removed_by(candidates_[c][k] = candidate(kCandidates[k], c, patches), c);
      risk.traces[k] += trace(candidates_[c][k], c) / risk.samples;
    });
    runtime::parallel_for(kCount, [&](int k) {
      for (int l = 0; l <= k; ++l)
        risk.gram[l][k] = risk.gram[k][l] += weighted_dot(counts_, removed[k], removed[l]) / risk.samples;
    });
  }
  return risks;
}

cv::Mat RiskEstimate::blend(const Shares& shares, int channel) const {
  cv::Mat sum = zeros_like(slopes_);
  for (std::size_t k = 0; k < shares.size(); ++k) {
    if (shares[k] > 0) add_scaled(sum, shares[k], candidates_[channel][k], sum);
  }
  return sum;
}

double RiskEstimate::residue_spread(const cv::Mat& removed) const {
  constexpr int kStep = 3;  // neighbours under a blur say the same
  double spread = 0;
  for (const double width : kTestWidths) {
    const cv::Mat residue = standardised_residue(removed, half(noise_, false), parameters_, width);
    const cv::Mat twin = half(data_[0], true);
    std::vector<float> sizes;
    Box{{}, size_of(residue)}.for_each_row([&](Zyx at) {
      for (; at[1] % kStep == 0 && at[2] < parameters_.grid.size[2]; at[2] += kStep) {
        const bool noisy = *sample_at(twin, at) != *sample_at(data_[0], at);
        if (noisy && *sample_at(counts_, at) > 0) sizes.push_back(std::abs(*sample_at(residue, at)));
      }
    });
    if (!sizes.empty())
      spread = std::max(spread, 1.0 * quantile(std::move(sizes), 0.5) / kMedianOfAbsoluteNormal);
  }
  return spread;
}

BlendEvidence RiskEstimate::examine(const std::array<Shares, 2>& shares) const {
  BlendEvidence evidence;
  std::array<double, 2> detail{};
  const int slices = parameters_.grid.slices() / 2;
  for (int c = 0; c < parameters_.model.channels; ++c) {
    const cv::Mat result = blend(shares[c > 0 ? 1 : 0], c);
    const cv::Mat removed = removed_by(result, c);
    evidence.total_risk += weighted_dot(counts_, removed, removed) + 2 * trace(result, c);
    if (c == 0) evidence.residue_spread = residue_spread(removed);
    const cv::Mat steps = difference(slices_of(solved_[c], 1, slices), slices_of(solved_[c], 0, slices - 1));
    detail[c > 0 ? 1 : 0] += weighted_dot(slices_of(counts_, 1, slices), steps, steps);
  }
  if (detail[0] > 0) evidence.chroma_detail = detail[1] / detail[0];
  return evidence;
}

}  // namespace tvdenoise::imaging
