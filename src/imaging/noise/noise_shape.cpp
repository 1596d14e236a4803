#include "imaging/noise/noise_shape.hpp"

#include <cmath>
#include <numbers>

namespace tvdenoise::imaging {
namespace {

double middle_of_ring(int ring) {
  return ring < 0 ? 1 : ring_radius(ring);
}

}  // namespace

int band_of(int i, int j) {
  const auto ring = std::ranges::upper_bound(kRingLimits, std::hypot(i, j)) - kRingLimits.begin() - 1;
  // The three directions are 30 degrees wide.
  return band_in_ring(static_cast<int>(ring), 3 * i * i < j * j ? 0 : (3 * j * j < i * i ? 2 : 1));
}

double NoiseShape::power(double fy, double fx) const {
  const double radius = 2 * kNoiseBlockSide * std::sqrt(fy * fy + fx * fx);
  const double turn =
      std::clamp(std::atan2(std::abs(fy), std::abs(fx)) * 6 / std::numbers::pi - 0.5, 0.0, 2.0);
  const int direction = turn < 1 ? 0 : 1;
  const auto amplitude = [&](int ring) {
    return std::sqrt(std::lerp(powers[band_in_ring(ring, direction)],
                               powers[band_in_ring(ring, direction + 1)], turn - direction));
  };
  int ring = -1;
  while (ring + 2 < kRings && radius > middle_of_ring(ring + 1)) ++ring;
  const double along = (radius - middle_of_ring(ring)) / (middle_of_ring(ring + 1) - middle_of_ring(ring));
  return std::pow(std::lerp(amplitude(ring), amplitude(ring + 1), std::clamp(along, 0.0, 1.0)), 2);
}

double NoiseShape::depth_power(double fz) const {
  double sum = 1;
  for (int lag = 1; lag <= kDepthLags; ++lag)
    sum += 2 * depth_correlation[lag - 1] * std::cos(2 * std::numbers::pi * lag * fz);
  return std::max(sum, 0.0);
}

double NoiseShape::ring_amplitude(int ring) const {
  return std::sqrt(ring_mean(powers, ring, ring));
}

}  // namespace tvdenoise::imaging
