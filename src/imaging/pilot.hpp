#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging {

/// How far from a pixel the samples that its pilot value depends on can lie.
constexpr int kPilotReach = 7;

/// A quick first estimate of the clean plane, to find edges in: two levels of the undecimated Haar transform,
/// each coefficient shrunk by the share of noise in the power around it. `padded` is CV_32F and has a margin
/// of kPilotReach on every side, which the result lacks. It is fastest on tiles that fit the cache.
cv::Mat pilot_estimate(const cv::Mat& padded, double sigma);

}  // namespace tvdenoise::imaging
