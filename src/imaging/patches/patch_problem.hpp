#pragma once

#include <vector>

#include "imaging/noise/noise_estimate.hpp"
#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

struct ChannelNoise {
  double sigma = 0;
  NoiseShape shape = kWhiteNoise;
};

/// A part of an image or a volume. All matrices are CV_32F, finite, and of one size, with two dimensions
/// (filtered in squares) or three (in cubes). They may be views.
struct PatchProblem {
  Planes noisy;                     ///< g: one channel, or luma and two chroma.
  Planes guide;                     ///< u: the total-variation result.
  std::vector<ChannelNoise> noise;  ///< For each channel.
  /// Multiplies sigma at each sample: no matrix (1 everywhere), one for all channels, or one for each.
  Planes noise_factor;
  double strength = 1;  ///< Above 1 is smoother.
  Zyx origin{};         ///< Of the matrices in the whole image, to which the grid of patches is anchored.
};

}  // namespace tvdenoise::imaging
