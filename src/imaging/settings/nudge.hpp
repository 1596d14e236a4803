#pragma once

#include <opencv2/core.hpp>

#include "imaging/noise/noise_estimate.hpp"

// What the risk estimates of images and of volumes share; see risk_estimate.hpp.

namespace tvdenoise::imaging {

/// In units of sigma: a larger one moves the edge weights out of their linear range, and biases alpha.
constexpr double kNudge = 0.05;
/// Also in units of sigma. The two halves of a solve err alike, so this can be loose. But at twice this, a
/// flat sky has not settled, the alpha comes out too low, and faint stars fade.
constexpr double kRiskTolerance = 0.012;
/// Of the data's range, for an image that is all but clean; see SweepRule.
constexpr double kRiskFallback = 1.0 / 255;
constexpr int kMostRiskSweeps = 200;

/// Random squares with the noise's spectrum, and kNudge times its level.
class Nudges {
 public:
  Nudges(double sigma, const NoiseShape& shape, int side);

  [[nodiscard]] cv::Mat draw(cv::RNG& random) const;

 private:
  cv::Mat amplitudes_;
  bool white_;
};

/// Stein's estimate of the squared error, summed over a run of data g and result u and their nudged twins.
double stein_sum(const float* g, const float* u, const float* nudged_g, const float* nudged_u, int count);

/// Not padded, saturated or mostly holes. The crop is at least a block wide and high.
bool is_usable_crop(const PlaneSource& source, cv::Rect crop);

}  // namespace tvdenoise::imaging
