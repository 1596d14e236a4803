#include "imaging/settings/noise_profile.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::imaging {
namespace {

/// Of a profile's curve, closer together in the dark. The last lies well beyond the data, for brighter
/// images.
constexpr int kProfileKnots = 48;
constexpr double kLastKnot = 4;
/// A band's power and its inverse must fit single precision.
constexpr double kMostBandPower = 1e12;

/// The slopes have no ring of their own in a profile.
int profile_ring(int band) {
  return std::max(kRingOfBand[band], 0);
}

void record_shape(const NoiseShape& shape, std::vector<double>& spectrum, std::vector<double>& directions) {
  if (shape.powers == kWhiteNoise.powers) return;
  for (int ring = 0; ring < kRings; ++ring) spectrum.push_back(shape.ring_amplitude(ring));
  for (int band = 0; band < kBands; ++band)
    directions.push_back(std::sqrt(shape.powers[band]) / spectrum[profile_ring(band)]);
}

}  // namespace

std::vector<std::array<double, 2>> profile_curve(const BrightnessCurve& curve, SampleScale scale) {
  if (curve.flat()) return {{scale.low, 1}};
  std::vector<std::array<double, 2>> knots;
  for (int k = 0; k <= kProfileKnots + 1; ++k) {
    const double brightness = k > kProfileKnots ? kLastKnot : std::pow(1.0 * k / kProfileKnots, 2);
    knots.push_back({scale.low + scale.span * brightness, std::sqrt(curve.variance(brightness))});
  }
  return knots;
}

NoiseProfile profile_of(const MeasuredNoise& noise, SampleScale scale) {
  NoiseProfile profile;
  profile.curve = profile_curve(noise.curve, scale);
  profile.uneven = noise.uneven;
  record_shape(noise.levels.luma_shape, profile.spectrum, profile.directions);
  record_shape(noise.levels.chroma_shape, profile.chroma_spectrum, profile.chroma_directions);
  const auto& depth = noise.levels.luma_shape.depth_correlation;
  if (depth != kWhiteNoise.depth_correlation) profile.depth_correlation.assign(depth.begin(), depth.end());
  return profile;
}

NoiseShape shape_in(const NoiseProfile& profile, bool chroma) {
  const std::vector<double>& spectrum = chroma ? profile.chroma_spectrum : profile.spectrum;
  const std::vector<double>& directions = chroma ? profile.chroma_directions : profile.directions;
  NoiseShape shape;
  for (int band = 0; band < kBands; ++band) {
    const double amplitude = (spectrum.empty() ? 1 : spectrum.at(profile_ring(band))) *
                             (directions.empty() ? 1 : directions.at(band));
    shape.powers[band] = std::clamp(amplitude * amplitude, 1 / kMostBandPower, kMostBandPower);
  }
  for (int lag = 0; lag < kDepthLags && !profile.depth_correlation.empty(); ++lag)
    shape.depth_correlation[lag] = profile.depth_correlation.at(lag);
  return shape;
}

}  // namespace tvdenoise::imaging
