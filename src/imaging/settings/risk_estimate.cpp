#include "imaging/settings/risk_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/edges/trend.hpp"
#include "imaging/settings/nudge.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"
#include "solvers/splitting/pixel/pixel_solver.hpp"

namespace tvdenoise::imaging {

RiskEstimate::RiskEstimate(const PlaneSource& source, const std::vector<cv::Rect>& crops,
                           const ResolvedNoise& noise, double edge_weight)
    : importance_(crops.size(), 1), side_(crops.front().width), sigma_(noise.levels.luma) {
  const cv::Size size(side_ * static_cast<int>(crops.size()), 2 * side_);
  for (int c = 0; c < source.channels(); ++c) {
    data_.push_back(runtime::make_plane(size));
    trend_.push_back(runtime::make_plane(size));
  }
  weights_ = runtime::make_plane(size);
  weights_ = solvers::kCuttingWeight;

  const NoiseLevels& actual = noise.measured;
  const Nudges luma_nudges(actual.luma, actual.luma_shape, side_);
  const Nudges chroma_nudges(actual.chroma, actual.chroma_shape, side_);
  runtime::parallel_for(static_cast<int>(crops.size()), [&](int k) {
    // The trend and the noise model see the crop's surroundings, so that its slopes do not bend at the
    // border.
    const cv::Rect region = source.with_margin(crops[k], kTrendReach - kCropMargin);
    const cv::Rect crop = crops[k] - region.tl();
    Planes planes;
    for (const cv::Mat& plane : source.read(region)) planes.push_back(plane.clone());
    const auto place = [&](cv::Point corner) {
      cv::Mat relative = noise.model.relative_sigma(planes.front(), region.tl());
      if (!relative.empty()) relative = relative(crop);
      Planes cropped;
      for (std::size_t c = 0; c < planes.size(); ++c) {
        cropped.push_back(planes[c](crop));
        cropped.back().copyTo(data_[c]({corner, crop.size()}));
        smooth_trend(planes[c], 1)(crop).copyTo(trend_[c]({corner, crop.size()}));
      }
      const cv::Rect inside(1, 1, side_ - 2, side_ - 2);
      edge_weights(cropped, noise.levels, edge_weight, relative)(inside).copyTo(weights_(inside + corner));
      return relative;
    };
    cv::Mat relative = place({k * side_, 0});
    if (!relative.empty()) importance_[k] = 1 / cv::mean(relative)[0];
    if (!relative.empty() && actual.luma_shape == kWhiteNoise) {
      // Stein's identity for speckle has sigma(mean) sigma(sample) in place of the variance, and that for
      // photons nearly so. Without it, the rare high samples that survive would seem to cost nothing.
      cv::sqrt(relative.mul(noise.model.relative_sigma(planes.front()(crop), crops[k].tl(), true)), relative);
    }
    cv::RNG random(k + 1);
    for (std::size_t c = 0; c < planes.size(); ++c) {
      cv::Mat nudge = (c == 0 ? luma_nudges : chroma_nudges).draw(random);
      if (!relative.empty()) nudge = nudge.mul(relative);
      cv::Mat samples = planes[c](crop);
      samples += nudge;
    }
    place({k * side_, side_});
  });
}

double RiskEstimate::mean_squared_error(const solvers::Model& model, double trend) const {
  Planes target = data_;
  for (std::size_t c = 0; c < data_.size() && trend > 0; ++c) {
    target[c] = runtime::make_plane(weights_.size());
    add_trend(data_[c], -trend, trend_[c], target[c]);
  }
  solvers::PixelSolver solver(target, weights_, model);
  solver.solve({kRiskTolerance * sigma_, kMostRiskSweeps, {}, kRiskFallback});
  Planes result = solver.pixel_means(weights_.rows);
  double sum = 0;
  double count = 0;
  for (std::size_t c = 0; c < data_.size(); ++c) {
    if (trend > 0) add_trend(result[c], trend, trend_[c], result[c]);
    for (int y = kCropMargin; y < side_ - kCropMargin; ++y) {
      const auto* g = data_[c].ptr<float>(y);
      const auto* u = result[c].ptr<float>(y);
      const auto* nudged_g = data_[c].ptr<float>(y + side_);
      const auto* nudged_u = result[c].ptr<float>(y + side_);
      for (int k = 0; k < std::ssize(importance_); ++k) {
        const int x = k * side_ + kCropMargin;
        sum += importance_[k] * stein_sum(g + x, u + x, nudged_g + x, nudged_u + x, side_ - 2 * kCropMargin);
        count += importance_[k] * (side_ - 2 * kCropMargin);
      }
    }
  }
  return sum / count;
}

}  // namespace tvdenoise::imaging
