#include "imaging/patches/patch_noise.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::imaging::patches {
namespace {

/// How far a measured spectrum is trusted. White noise is not affected.
struct Caution {
  /// Every frequency is taken to have this share of the strongest one's power, or whitening would let the
  /// guide's own errors decide everything.
  double least_power;
  /// The variance is raised by this power of the spectrum's peak over its mean: correlated noise leaves a
  /// patch few independent samples, so that it looks alike in many patches by chance.
  double exponent;
};

constexpr Caution kGreyCaution = {0.02, 0.15};
/// Correlated noise in colour comes from cameras, whose processing gives it heavy tails and hides part of it.
constexpr Caution kColourCaution = {0.45, 0.65};

/// Linear between the rings' middles.
double amplitude_at(const NoiseShape& shape, double radius) {
  int ring = 0;
  while (ring + 2 < kRings && radius > ring_radius(ring + 1)) ++ring;
  const double along = (radius - ring_radius(ring)) / (ring_radius(ring + 1) - ring_radius(ring));
  return std::lerp(shape[ring], shape[ring + 1], std::clamp(along, 0.0, 1.0));
}

}  // namespace

PatchNoise::PatchNoise(const PatchProblem& problem, int channel, const Pass& pass) {
  const ChannelNoise& noise = problem.noise[channel];
  const Caution caution = problem.noise.size() > 1 ? kColourCaution : kGreyCaution;
  const Zyx patch = pass.patch();
  const double peak = std::ranges::max(noise.shape);
  variance = (channel == 0 ? pass.variance : pass.chroma_variance) *
             static_cast<float>(std::pow(problem.strength * noise.sigma * peak, 2));
  if (std::ranges::min(noise.shape) == peak) return;
  // The spectrum is that of a plane: the noise of different planes is taken to be independent.
  Box{{}, patch}.for_each_row([&](const Zyx& row) {
    for (int x = 0; x < patch[2]; ++x) {
      const double amplitude =
          amplitude_at(noise.shape, std::hypot(row[1], x) * kNoiseBlockSide / patch[2]) / peak;
      whitening.push_back(
          static_cast<float>(1 / std::sqrt(std::lerp(amplitude * amplitude, 1, caution.least_power))));
    }
  });
  double power = 0;
  for (const double factor : whitening) power += 1 / (factor * factor);
  variance *= static_cast<float>(std::pow(static_cast<double>(whitening.size()) / power, caution.exponent));
}

}  // namespace tvdenoise::imaging::patches
