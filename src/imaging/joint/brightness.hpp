#pragma once

#include <optional>

#include "imaging/joint/member.hpp"

namespace tvdenoise::imaging::joint {

/// Lamps flicker, dyes bleach and cameras change their exposure.
struct BrightnessChange {
  double gain = 1;
  cv::Vec3d offsets;  ///< For each plane, after the gain.
};

/// From aligned planes to the target's. Their difference has this variance, in units of `level`, except where
/// it is at least `unknown`. Nothing after a cut: flat parts would then agree by chance.
std::optional<BrightnessChange> brightness_change(const Planes& planes, const Planes& target,
                                                  const cv::Mat& variance, double level, float unknown);

}  // namespace tvdenoise::imaging::joint
