#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/edges/haar_octave.hpp"
#include "imaging/noise/noise_estimate.hpp"

namespace tvdenoise::imaging {

/// How far from a pixel the samples that its pilot value depends on can lie.
constexpr int pilot_reach(int octaves) {
  return (1 << octaves) - 1 + kPowerWindowReach;
}

/// A quick first estimate of a clean CV_32F plane, to find edges and detail in: the undecimated Haar
/// transform over 1 to 5 octaves, each coefficient shrunk by the share of noise in the power around it. Noise
/// of wavelengths beyond the last octave stays. The plane is mirrored at its border. `relative`, if not
/// empty, multiplies sigma at each pixel.
cv::Mat pilot_estimate(const cv::Mat& plane, double sigma, int octaves, const cv::Mat& relative = {},
                       const NoiseShape& shape = kWhiteNoise);

}  // namespace tvdenoise::imaging
