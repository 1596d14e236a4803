#pragma once

#include "imaging/noise/noise_estimate.hpp"
#include "imaging/noise/noise_probe.hpp"
#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// A part of a field on which the risk is estimated.
struct Crop : Excerpt {
  /// What Excerpt::noise would be at each sample's own brightness. May be empty.
  cv::Mat own_noise{};
};

/// The data plus a draw from each plane's probe, scaled by the noise at each sample.
Planes nudged(const Crop& crop, const NoiseLevels& noise, const std::vector<NoiseProbe>& probes,
              cv::RNG random);

}  // namespace tvdenoise::imaging
