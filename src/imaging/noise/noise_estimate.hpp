#pragma once

#include <array>
#include <cmath>

#include "imaging/noise/noise_shape.hpp"

namespace tvdenoise::imaging {

/// Standard deviations in the units of the planes. For correlated noise each is that of the white noise with
/// the same power at wavelengths near 8 pixels, which needs about the same smoothing.
struct NoiseLevels {
  double luma = 0;
  double chroma = 0;  ///< The RMS of the two chroma planes; 0 for one plane.
  NoiseShape luma_shape = kWhiteNoise;
  NoiseShape chroma_shape = kWhiteNoise;
  /// From 0 to 1: compression has left the noise patchy.
  double compressed = 0;
  /// The expected error of the logarithm of luma's deviation. It is near 0.02 where flat areas show the
  /// noise, and over kGreatDoubt where the noise cannot be told from the scene.
  double doubt = 0;
  /// The chance that the reading is so far off, in the bands that matter here, that it costs 3 dB.
  double hazard = 0;
  /// Each chroma plane's level over `chroma`.
  std::array<double, 2> chroma_factors = {1, 1};

  [[nodiscard]] double level(int plane) const {
    return plane == 0 ? luma : chroma * chroma_factors[plane - 1];
  }
  [[nodiscard]] const NoiseShape& shape(int plane) const { return plane == 0 ? luma_shape : chroma_shape; }
  /// The standard deviation of a pixel's noise.
  [[nodiscard]] double deviation(int plane) const {
    return level(plane) * std::sqrt(shape(plane).mean_power());
  }
};

constexpr double kGreatDoubt = 0.3;

}  // namespace tvdenoise::imaging
