#include "imaging/settings/resolve_settings.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/settings/rounding.hpp"

namespace tvdenoise::imaging {
namespace {

/// Where the noise is measured, a level of tolerance is at most this share of it. A smooth picture's error
/// ends far below a level of its range.
constexpr double kMostTolerancePerSigma = 0.1;

/// On data of range 1, single precision cannot tell an alpha beyond these from them.
double representable_alpha(double alpha) {
  return std::clamp(alpha, 1e-9, 1e12);
}

void set_tolerances(const Options& options, double sigma, Parameters& parameters) {
  constexpr double kRoundingNoise = 2e-6;
  const auto for_level = [&](double level) { return std::max(options.tolerance * level, kRoundingNoise); };
  parameters.tolerance = parameters.promised_tolerance = for_level(1.0 / 255);
  if (noise_kind(options) != NoiseKind::gaussian && sigma > 0)
    parameters.tolerance = std::min(parameters.tolerance, for_level(kMostTolerancePerSigma * sigma));
}

}  // namespace

ResolvedSettings complete_settings(Settings settings, ResolvedNoise noise, const ModelChoice& choice,
                                   int channels, double intensity, const Options& options) {
  const bool automatic = !settings.alpha;
  if (automatic) {
    const double factor = std::isfinite(noise.fidelity_factor) ? noise.fidelity_factor : 1;
    settings.alpha = to_digits(choice.alpha / options.strength / intensity / factor);
  }
  if (!settings.chroma_weight) settings.chroma_weight = to_digits(choice.chroma_weight, 3);
  if (!settings.edge_weight) settings.edge_weight = choice.edge_weight;
  if (!settings.trend && choice.trend > 0) settings.trend = choice.trend;
  if (!settings.effort) settings.effort = automatic ? choice.effort : 1;
  if (settings.blend.contains(kOpenBlend)) settings.blend.clear();
  if (settings.blend.empty() && choice.shares) {
    settings.blend = named_shares((*choice.shares)[0], options.texture);
    if (settings.chroma_blend.empty())
      settings.chroma_blend = named_shares((*choice.shares)[1], options.texture);
  }
  if (!settings.give_back && choice.give_back > 0) settings.give_back = choice.give_back;
  if (!settings.coupling && choice.coupling != 1) settings.coupling = choice.coupling;
  if (!settings.texture_strength && options.strength != 1) settings.texture_strength = options.strength;
  if (channels == 1) settings.chroma_weight.reset();
  if (channels == 1) settings.chroma_blend.clear();
  if (options.mesh == MeshKind::uniform) settings.effort.reset();
  if (!options.texture && settings.blend.empty()) settings.texture_strength.reset();
  const auto chroma_weight = static_cast<float>(settings.chroma_weight.value_or(1));

  Parameters parameters;
  parameters.mesh = options.mesh;
  parameters.model = {representable_alpha(*settings.alpha * intensity * noise.fidelity_factor),
                      channels,
                      {1, chroma_weight, chroma_weight}};
  parameters.noise = noise.levels;
  parameters.noise_model = std::move(noise.model);
  parameters.edge_weight = *settings.edge_weight;
  parameters.trend = settings.trend.value_or(0);
  parameters.strength = settings.texture_strength.value_or(1);
  parameters.shares[0] = parameters.shares[1] = shares_of(settings.blend, options.texture, "blend");
  if (!settings.chroma_blend.empty())
    parameters.shares[1] = shares_of(settings.chroma_blend, options.texture, "chroma_blend");
  parameters.give_back = settings.give_back.value_or(0);
  parameters.effort = settings.effort.value_or(1);
  set_tolerances(options, noise.levels.luma, parameters);
  parameters.max_iterations = options.max_iterations;
  parameters.intensity = intensity;
  return {std::move(settings), std::move(parameters),        automatic,
          noise.suspicions,    std::move(noise.description), choice.evidence};
}

}  // namespace tvdenoise::imaging
