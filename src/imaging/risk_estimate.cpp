#include "imaging/risk_estimate.hpp"

#include <opencv2/core.hpp>

#include "imaging/edge_weights.hpp"
#include "runtime/parallel.hpp"
#include "solvers/pixel_solver.hpp"

namespace tvdenoise::imaging {
namespace {

/// In units of sigma: a larger one moves the edge weights out of their linear range, and biases alpha.
constexpr double kNudge = 0.05;
/// Also in units of sigma. The two halves of a solve err alike, so this can be loose.
constexpr double kRiskTolerance = 0.04;
constexpr int kMostRiskSweeps = 200;
/// The weight that cuts a crop off from its neighbours.
constexpr float kSeamWeight = 1e-3F;

double sigma_of_plane(NoiseLevels noise, std::size_t plane) {
  return plane == 0 ? noise.luma : noise.chroma;
}

Planes nudged(const Planes& planes, NoiseLevels noise, int seed) {
  cv::RNG random(seed);
  Planes result;
  for (std::size_t c = 0; c < planes.size(); ++c) {
    const auto step = static_cast<float>(kNudge * sigma_of_plane(noise, c));
    cv::Mat_<float> plane = planes[c].clone();
    for (float& sample : plane) sample += (random.next() & 0x10000U) != 0 ? step : -step;
    result.push_back(plane);
  }
  return result;
}

}  // namespace

RiskEstimate::RiskEstimate(const std::vector<Planes>& crops, NoiseLevels noise, double edge_weight)
    : side_(crops.front().front().cols), noise_(noise) {
  const cv::Size size(side_ * static_cast<int>(crops.size()), 2 * side_);
  data_.resize(crops.front().size());
  for (cv::Mat& plane : data_) plane.create(size, CV_32F);
  weights_ = cv::Mat(size, CV_32F, cv::Scalar(kSeamWeight));

  const auto place = [&](const Planes& crop, cv::Point corner) {
    for (std::size_t c = 0; c < crop.size(); ++c) crop[c].copyTo(data_[c]({corner, crop[c].size()}));
    const cv::Rect inside(1, 1, side_ - 2, side_ - 2);
    edge_weights(crop, noise, edge_weight)(inside).copyTo(weights_(inside + corner));
  };
  runtime::parallel_for(static_cast<int>(crops.size()), [&](int k) {
    place(crops[k], {k * side_, 0});
    place(nudged(crops[k], noise, k + 1), {k * side_, side_});
  });
}

double RiskEstimate::mean_squared_error(const solvers::Model& model) const {
  solvers::PixelSolver solver(data_, weights_, model);
  solver.solve({kRiskTolerance * noise_.luma, kMostRiskSweeps, {}});
  const Planes result = solver.pixel_means(weights_.rows);
  double sum = 0;
  double count = 0;
  for (std::size_t c = 0; c < data_.size(); ++c) {
    const double variance = sigma_of_plane(noise_, c) * sigma_of_plane(noise_, c);
    for (int y = kCropMargin; y < side_ - kCropMargin; ++y) {
      const auto* g = data_[c].ptr<float>(y);
      const auto* u = result[c].ptr<float>(y);
      const auto* nudged_g = data_[c].ptr<float>(y + side_);
      const auto* nudged_u = result[c].ptr<float>(y + side_);
      for (int left = 0; left < weights_.cols; left += side_) {
        for (int x = left + kCropMargin; x < left + side_ - kCropMargin; ++x, ++count) {
          const double removed = g[x] - u[x];
          const double following = static_cast<double>(nudged_g[x] - g[x]) * (nudged_u[x] - u[x]);
          sum += removed * removed + 2 * following / (kNudge * kNudge) - variance;
        }
      }
    }
  }
  return sum / count;
}

}  // namespace tvdenoise::imaging
