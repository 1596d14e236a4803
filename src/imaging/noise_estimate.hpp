#pragma once

#include "imaging/plane_source.hpp"

namespace tvdenoise::imaging {

/// Standard deviations in the units of the planes. For correlated noise each is that of the white noise with
/// the same power at wavelengths near 8 pixels, which needs about the same smoothing.
struct NoiseLevels {
  double luma = 0;
  double chroma = 0;  ///< Of each chroma plane; 0 for one plane.
  /// 1 if the luma noise is independent from pixel to pixel, 0 if it is correlated or nothing is known.
  double whiteness = 0;

  /// What a chroma edge must stand out from. Chroma that is quieter than luma is usually blocky.
  [[nodiscard]] double chroma_for_edges() const { return chroma > luma ? chroma : luma; }
};

/// Sample sizes in blocks of 16 x 16 pixels. The quick one places edge thresholds; alpha needs the other.
constexpr int kQuickNoiseSample = 128;
constexpr int kThoroughNoiseSample = 1024;

/// The levels are 0 for images that are constant, piecewise constant, or too small to tell.
NoiseLevels estimate_noise(const PlaneSource& source, int sample_blocks = kQuickNoiseSample);

}  // namespace tvdenoise::imaging
