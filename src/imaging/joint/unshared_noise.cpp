#include "imaging/joint/unshared_noise.hpp"

#include <cfloat>
#include <cmath>

#include "imaging/joint/basis.hpp"
#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging::joint {
namespace {

/// Of the noise that is typical: a quieter place is saturated or padded.
constexpr float kLeastFactor = 0.02F;

/// Haar's detail of each cell of 2 x 2 pixels: 0 along the rows, 1 along the columns, 2 along the diagonals.
cv::Mat haar_detail(const cv::Mat& plane, int direction) {
  cv::Mat detail = runtime::make_plane(plane.size() / 2);
  const float right = direction == 1 ? 1 : -1, below = direction == 0 ? 1 : -1;
  for (int y = 0; y < detail.rows; ++y) {
    const auto *upper = plane.ptr<float>(2 * y), *lower = plane.ptr<float>(2 * y + 1);
    auto* to = detail.ptr<float>(y);
#pragma omp simd
    for (std::ptrdiff_t x = 0; x < detail.cols; ++x)
      to[x] =
          (upper[2 * x] + right * upper[2 * x + 1] + below * (lower[2 * x] + right * lower[2 * x + 1])) / 2;
  }
  return detail;
}

/// What regression on all the others leaves of each picture, scaled to make up for the fit. Row t of the
/// inverse Gram matrix holds the coefficients for picture t.
std::optional<Planes> regression_residuals(const Planes& pictures) {
  // Of a picture's own power. Below this, single precision cannot tell noise from a copy of other pictures.
  constexpr double kLeastResidual = 1e-5;
  const int count = static_cast<int>(pictures.size());
  const int length = static_cast<int>(pictures.front().total());
  cv::Mat_<double> gram = gram_matrix(runs_of(pictures), length);
  cv::Mat_<double> norms;
  cv::sqrt(gram.diag() + DBL_MIN, norms);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) gram(i, j) = i == j ? 1 : gram(i, j) / (norms(i) * norms(j));
  }
  cv::Mat_<double> inverse;
  if (cv::invert(gram, inverse, cv::DECOMP_CHOLESKY) == 0) return {};
  cv::Mat_<float> weights(count, count);
  Planes residuals;
  for (int i = 0; i < count; ++i) {
    if (inverse(i, i) * kLeastResidual > 1) return {};
    const double scale = std::sqrt(length / (length - count + 1.0)) * norms(i) / inverse(i, i);
    for (int j = 0; j < count; ++j)
      weights(i, j) = norms(j) > 1e-20 ? static_cast<float>(scale * inverse(i, j) / norms(j)) : 0;
    residuals.push_back(runtime::make_plane(pictures.front().size()).setTo(0));
  }
  add_combinations(pictures, weights, residuals);
  return residuals;
}

/// Fits `level(member) * variance(cell)` to the powers, by turns. Powers are negative in holes.
class SeparableFit {
 public:
  explicit SeparableFit(const Planes& powers)
      : powers_(powers), levels_(powers.size(), 1e20), cells_(cv::Mat::ones(powers.front().size(), CV_32F)) {
    for (int round = 0; round < 3; ++round) {
      fit_levels();
      if (round == 0) fit_levels();
      fit_cells();
    }
    fit_levels();
  }

  [[nodiscard]] const std::vector<double>& levels() const { return levels_; }
  [[nodiscard]] const cv::Mat& cells() const { return cells_; }

  /// The mean of other powers of a member, over the cells' variance. Hot pixels and the like count for
  /// little.
  [[nodiscard]] double level_of(const cv::Mat& power, int member) const {
    float sum = 0, count = 0;
    runtime::vectorised([&, at = power.ptr<float>(), cell = cells_.ptr<float>(),
                         length = static_cast<int>(power.total()),
                         most = static_cast<float>(kMostPower * levels_[member])] {
      float part = 0, counted = 0;
#pragma omp simd reduction(+ : part, counted)
      for (int i = 0; i < length; ++i) {
        const bool counts = (at[i] >= 0) & (cell[i] > kLeastFactor * kLeastFactor);
        part += counts ? std::min(at[i] / cell[i], most) : 0;
        counted += counts ? 1 : 0;
      }
      sum = part, count = counted;
    });
    return count > 0 ? sum / count : 0;
  }

 private:
  /// Times the expected power. Single photons, one in a hundred pixels, stay below it.
  static constexpr float kMostPower = 30;

  void fit_levels() {
    runtime::parallel_for(static_cast<int>(levels_.size()),
                          [&](int t) { levels_[t] = level_of(powers_[t], t); });
  }

  void fit_cells() {
    // So many samples give the variance to 3%.
    constexpr double kSamples = 2000;
    cv::Mat sums = cv::Mat::zeros(cells_.size(), CV_32F), counts = sums.clone();
    for (std::size_t t = 0; t < powers_.size(); ++t) {
      if (levels_[t] == 0) continue;
      for_each_sample(sums.size(),
                      [at = powers_[t].ptr<float>(), cell = cells_.ptr<float>(), sum = sums.ptr<float>(),
                       count = counts.ptr<float>(), unit = static_cast<float>(1 / levels_[t])](int i) {
                        sum[i] += at[i] >= 0 ? std::min(at[i] * unit, kMostPower * cell[i]) : 0;
                        count[i] += at[i] >= 0 ? 1 : 0;
                      });
    }
    const double width = std::sqrt(kSamples / (4 * CV_PI * 3 * static_cast<double>(powers_.size())));
    cv::divide(blurred(sums, width) + 1e-4, blurred(counts, width) + 1e-4, cells_);
    cv::max(cells_, kLeastFactor * kLeastFactor, cells_);
  }

  const Planes& powers_;
  std::vector<double> levels_;
  cv::Mat cells_;
};

void mark_holes(const cv::Mat& holes, cv::Mat& power) {
  for (int y = 0; y < 2 * power.rows && !holes.empty(); ++y) {
    for (int x = 0; x < 2 * power.cols; ++x) {
      if (holes.at<uchar>(y, x) != 0) power.at<float>(y / 2, x / 2) = -1;
    }
  }
}

cv::Mat factor_at_pixels(const cv::Mat_<float>& variances, cv::Size size) {
  cv::Mat_<float> factor(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      factor(y, x) = variances(std::min(y / 2, variances.rows - 1), std::min(x / 2, variances.cols - 1));
  }
  cv::sqrt(blurred(factor, 0.7), factor);
  return factor;
}

struct UnsharedPower {
  std::vector<double> of_members;
  cv::Mat of_cells;
  double axes_over_diagonals = 1;
};

std::optional<UnsharedPower> unshared_power(const Members& members) {
  const int count = static_cast<int>(members.size());
  Planes powers(count), diagonal(count);  // the mean of the three directions, and the last alone
  for (int direction = 0; direction < 3; ++direction) {
    Planes details(count);
    runtime::parallel_for(count,
                          [&](int t) { details[t] = haar_detail(members[t].planes.front(), direction); });
    const std::optional<Planes> residuals = regression_residuals(details);
    if (!residuals) return {};
    runtime::parallel_for(count, [&](int t) {
      diagonal[t] = (*residuals)[t];
      if (direction == 0) powers[t] = runtime::make_plane(diagonal[t].size()).setTo(0);
      for_each_sample(powers[t].size(),
                      [mean = powers[t].ptr<float>(), last = diagonal[t].ptr<float>()](int i) {
                        last[i] *= last[i];
                        mean[i] += last[i] / 3;
                      });
    });
  }
  for (int t = 0; t < count; ++t) {
    mark_holes(members[t].holes, powers[t]);
    mark_holes(members[t].holes, diagonal[t]);
  }

  const SeparableFit fit(powers);
  std::vector<double> ratios(count);
  runtime::parallel_for(count, [&](int t) {
    ratios[t] = (3 * fit.levels()[t] / (fit.level_of(diagonal[t], t) + 1e-30) - 1) / 2;
  });
  const double typical = cv::mean(fit.cells())[0];
  UnsharedPower found{fit.levels(), fit.cells() / typical, quantile(ratios, 0.5)};
  for (double& power : found.of_members) power *= typical;
  return found;
}

std::vector<double> levels_of(std::vector<double> powers, double factor = 1) {
  for (double& power : powers) power = std::sqrt(factor * power);
  return powers;
}

}  // namespace

std::optional<UnsharedNoise> measure_unshared_noise(const Members& members) {
  // No scene is as strong along the diagonals as along the axes.
  constexpr double kMostRatioIfWhite = 1.12;
  constexpr double kMostRatioIfNearlyWhite = 1.5;
  constexpr int kLeastCells = 100;
  if (members.size() < 2 || (members.front().size() / 2).area() < kLeastCells + std::ssize(members))
    return {};
  const std::optional<UnsharedPower> fine = unshared_power(members);
  if (!fine) return {};
  const double ratio = fine->axes_over_diagonals;
  const cv::Mat factor = factor_at_pixels(fine->of_cells, members.front().size());
  if (ratio < kMostRatioIfWhite) return {{levels_of(fine->of_members), factor, 1}};
  if (!(ratio < kMostRatioIfNearlyWhite)) return {};
  // If the spectrum is separable, the power rises by that ratio once more towards low frequencies.
  const double rise = 3 * ratio * ratio / (2 * ratio + 1);
  const double whiteness = (kMostRatioIfNearlyWhite - ratio) / (kMostRatioIfNearlyWhite - kMostRatioIfWhite);
  return {{levels_of(fine->of_members, rise), factor, std::sqrt(whiteness / rise)}};
}

}  // namespace tvdenoise::imaging::joint
