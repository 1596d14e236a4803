#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/noise/noise_estimate.hpp"

namespace tvdenoise::imaging {

/// The pilot lays a grid of cells with this side over a plane, from its top left corner. A window for each
/// coefficient would take twice as long.
constexpr int kPilotCell = 4;
/// How far from a pixel the samples that its pilot value depends on can lie.
constexpr int kPilotReach = 2 * kPilotCell;

/// A quick first estimate of a clean CV_32F plane, to find edges and detail in: two octaves of the
/// undecimated Haar transform, the coefficients of each cell shrunk by the share of noise in the power up to
/// half a cell round it. Noise of longer waves stays; it has little slope. The plane is mirrored at its
/// border. `relative`, if not empty, multiplies sigma at each pixel, and a cell takes its highest.
cv::Mat pilot_estimate(const cv::Mat& plane, double sigma, const cv::Mat& relative = {},
                       const NoiseShape& shape = kWhiteNoise);

}  // namespace tvdenoise::imaging
