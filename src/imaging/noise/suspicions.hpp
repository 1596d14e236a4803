#pragma once

#include "imaging/noise/block_sample.hpp"

namespace tvdenoise::imaging {

/// What the sampled blocks show that no noise model covers, and what a result is checked against.
struct Suspicions {
  Suspicions() = default;
  Suspicions(const PlaneSource& source, const BlockSample& sample);

  double impulse_share = 0;  ///< Of the pixels; 0 unless there are enough to be sure.
  bool mosaic = false;
  bool dithered = false;
  /// The level that was read, whatever sigma was given, if it is surely that of white noise.
  double plain_noise = 0;
  double brightness = 0;  ///< The mean.
  /// Photon noise or speckle was named, but no sample lies above its black level. It was measured instead.
  bool below_black = false;
};

}  // namespace tvdenoise::imaging
