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

}  // namespace

PatchNoise::PatchNoise(const PatchProblem& problem, int channel, const Pass& pass) {
  const ChannelNoise& noise = problem.noise[channel];
  const Caution caution = problem.noise.size() > 1 ? kColourCaution : kGreyCaution;
  const Zyx patch = pass.patch();
  const double peak = std::ranges::max(noise.shape.powers);
  variance = (channel == 0 ? pass.variance : pass.chroma_variance) *
             static_cast<float>(std::pow(problem.strength * noise.sigma, 2) * peak);
  if (std::ranges::min(noise.shape.powers) == peak) return;
  // The spectrum is that of a plane: the noise of different planes is taken to be independent.
  Box{{}, patch}.for_each_row([&](const Zyx& row) {
    for (int x = 0; x < patch[2]; ++x) {
      const double power = noise.shape.power(0.5 * row[1] / patch[1], 0.5 * x / patch[2]) / peak;
      whitening.push_back(static_cast<float>(1 / std::sqrt(std::lerp(power, 1, caution.least_power))));
    }
  });
  double power = 0;
  for (const double factor : whitening) power += 1 / (factor * factor);
  variance *= static_cast<float>(std::pow(static_cast<double>(whitening.size()) / power, caution.exponent));
}

}  // namespace tvdenoise::imaging::patches
