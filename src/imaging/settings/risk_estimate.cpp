#include "imaging/settings/risk_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <opencv2/core.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/edges/trend.hpp"
#include "imaging/noise/noise_probe.hpp"
#include "imaging/priors/prior.hpp"

namespace tvdenoise::imaging {
namespace {

/// In units of sigma: a larger one moves the edge weights out of their linear range, and biases alpha.
constexpr double kNudge = 0.05;
/// Also in units of sigma. The two halves of a solve err alike, so this can be loose. But at twice this, a
/// flat sky has not settled, the alpha comes out too low, and faint stars fade.
constexpr double kRiskTolerance = 0.012;
/// Of the data's range, for an image that is all but clean; see SweepRule.
constexpr double kRiskFallback = 1.0 / 255;
constexpr int kMostRiskSweeps = 200;
constexpr int kMostVoxelRiskSweeps = 10;
constexpr int kCropMargin = 4;

Planes nudged(const Crop& crop, const NoiseLevels& noise, cv::RNG random) {
  cv::Mat level = crop.noise.clone();
  // Stein's identity for speckle has sigma(mean) sigma(sample) in place of the variance, and that for photons
  // nearly so. Without it, the rare high samples that survive would seem to cost nothing.
  if (!crop.own_noise.empty() && noise.luma_shape == kWhiteNoise) cv::sqrt(level.mul(crop.own_noise), level);
  const Grid grid = grid_of(crop.data.front());
  Planes twin;
  for (const cv::Mat& channel : crop.data) {
    const auto c = static_cast<int>(twin.size());
    const NoiseProbe probe(kNudge * noise.level(c), noise.shape(c), grid.plane());
    cv::Mat& nudge =
        twin.emplace_back(grid.axes == 3 ? probe.draw(random, grid.size[0]) : probe.draw(random));
    if (!level.empty()) cv::multiply(nudge, level, nudge);
    add_scaled(channel, 1, nudge, nudge);
  }
  return twin;
}

}  // namespace

RiskEstimate::RiskEstimate(const Grid& grid, const std::vector<Crop>& crops, const ResolvedNoise& noise)
    : crop_size_(size_of(crops.front().data.front())),
      counted_{{}, crop_size_},
      importance_(crops.size(), 1) {
  for (int axis = 0; axis < 3; ++axis) {
    if (crop_size_[axis] < grid.size[axis])
      counted_.end[axis] -= counted_.begin[axis] = kCropMargin - (grid.axes - 2);
  }
  const auto count = static_cast<int>(crops.size());
  parameters_.grid = {place(count - 1, true).end, grid.axes, grid.spacing};
  parameters_.tolerance = kRiskTolerance * noise.levels.luma;
  parameters_.promised_tolerance = kRiskFallback;
  parameters_.max_iterations = grid.axes == 2 ? kMostRiskSweeps : kMostVoxelRiskSweeps;
  slopes_ = make_field(parameters_.grid.size, grid.axes);
  if (!crops.front().noise.empty()) noise_ = make_like(slopes_);
  for (std::size_t c = 0; c < crops.front().data.size(); ++c) {
    data_.push_back(make_like(slopes_));
    trend_.push_back(make_like(slopes_));
  }
  runtime::parallel_for(2 * count, [&](int task) {
    const int k = task / 2;
    const Crop& crop = crops[k];
    const Box box = place(k, task % 2 == 1);
    const Planes planes = task % 2 == 1 ? nudged(crop, noise.measured, cv::RNG(k + 1)) : crop.data;
    for (std::size_t c = 0; c < planes.size(); ++c) {
      planes[c].copyTo(part_of(data_[c], box));
      blurred(planes[c], trend_width(grid), grid.spacing).copyTo(part_of(trend_[c], box));
    }
    edge_slopes(planes, noise.levels, crop.noise, grid.spacing).copyTo(part_of(slopes_, box));
    if (crop.noise.empty()) return;
    crop.noise.copyTo(part_of(noise_, box));
    if (task % 2 == 0) importance_[k] = 1 / cv::mean(crop.noise)[0];
  });
}

Box RiskEstimate::place(int crop, bool nudged) const {
  Box box{{0, 0, crop * crop_size_[2]}, {}};
  const int axis = crop_size_[0] > 1 ? 0 : 1;
  if (nudged) box.begin[axis] = crop_size_[axis];
  for (int k = 0; k < 3; ++k) box.end[k] = box.begin[k] + crop_size_[k];
  return box;
}

double RiskEstimate::samples() const {
  return Grid{counted_.size()}.samples() * static_cast<double>(importance_.size());
}

cv::Mat RiskEstimate::weights(double edge_weight) const {
  cv::Mat all = make_like(slopes_);
  weights_from_slopes(slopes_, edge_weight, noise_, all);
  return all;
}

double RiskEstimate::mean_weight(double edge_weight) const {
  return cv::mean(weights(edge_weight))[0];
}

double RiskEstimate::mean_squared_error(const ModelChoice& choice) const {
  const auto channels = static_cast<int>(data_.size());
  PriorInput input{data_, weights(choice.edge_weight)};
  const int first = crop_size_[0] > 1 ? 0 : 1;
  slices_of(input.weights, crop_size_[first] - 1, crop_size_[first] + 1) = solvers::kCuttingWeight;
  for (int x = crop_size_[2]; x < parameters_.grid.size[2]; x += crop_size_[2]) {
    const Zyx& size = parameters_.grid.size;
    part_of(input.weights, {{0, 0, x - 1}, {size[0], size[1], x + 1}}) = solvers::kCuttingWeight;
  }
  for (int c = 0; c < channels && choice.trend > 0; ++c)
    add_scaled(data_[c], -choice.trend, trend_[c], input.data[c] = make_like(data_[c]));
  Parameters parameters = parameters_;
  const auto chroma = static_cast<float>(choice.chroma_weight);
  parameters.model = {choice.alpha, channels, {1, chroma, chroma}};
  const Planes result = make_rof_prior(parameters)->denoise(input, {});

  double sum = 0;
  for (int c = 0; c < channels; ++c) {
    if (choice.trend > 0) add_scaled(result[c], choice.trend, trend_[c], result[c]);
    for (int k = 0; k < std::ssize(importance_); ++k) {
      const cv::Mat g = part_of(data_[c], place(k, false)), nudged_g = part_of(data_[c], place(k, true));
      const cv::Mat u = part_of(result[c], place(k, false)), nudged_u = part_of(result[c], place(k, true));
      counted_.for_each_row([&](const Zyx& at) {
        for (int x = 0; x < counted_.size()[2]; ++x) {
          const double removed = sample_at(g, at)[x] - sample_at(u, at)[x];
          const double nudge = (sample_at(nudged_g, at)[x] - sample_at(g, at)[x]) * (1 / kNudge);
          const double response = (sample_at(nudged_u, at)[x] - sample_at(u, at)[x]) * (1 / kNudge);
          sum += importance_[k] * (removed * removed + 2 * nudge * response - nudge * nudge);
        }
      });
    }
  }
  const double mean_importance =
      std::accumulate(importance_.begin(), importance_.end(), 0.0) / static_cast<double>(importance_.size());
  return sum / (mean_importance * samples() * channels);
}

}  // namespace tvdenoise::imaging
