#include "imaging/settings/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/settings/automatic_settings.hpp"
#include "imaging/settings/rounding.hpp"

namespace tvdenoise::imaging {
namespace {

/// Less than a grey level of the data's range cannot be seen, however clean the image was.
constexpr double kVisibleChange = 1.0 / 255;
/// Noise that anyone would call noise, in the data's range, and the share of it that even a light run
/// removes.
constexpr double kObviousNoise = 0.015;
constexpr double kLeastRemovedShare = 0.25;
/// Of the mean brightness. Rounding reaches this below some four counts a pixel.
constexpr double kHarmfulRounding = 0.07;
/// Where the noise was read well, it is about 1.
constexpr double kMostResidueSpread = 1.6;
/// On hard scenes, about one good result in twenty is above it, and two in five that lose over 4 dB.
constexpr double kWarnedHazard = 0.045;

}  // namespace

bool is_oversmoothed(const ResolvedSettings& resolved, double removed) {
  if (resolved.automatic) return false;
  const Parameters& parameters = resolved.parameters;
  const NoiseLevels& noise = parameters.noise;
  const int channels = parameters.model.channels;
  const double sigma =
      std::sqrt((noise.luma * noise.luma + (channels - 1) * noise.chroma * noise.chroma) / channels);
  // A picture that is fainter than its noise can be wiped out by removing little more than the noise.
  const bool far_too_small =
      parameters.model.alpha * noise.luma < typical_fidelity(parameters.edge_weight) / 20;
  return removed > std::max((far_too_small ? 1 : 2) * sigma, kVisibleChange);
}

std::vector<Warning> warnings_about(const ResolvedSettings& resolved, const Options& options,
                                    SampleScale scale, ResultChange change) {
  const Suspicions& suspicions = resolved.suspicions;
  std::vector<Warning> warnings;
  if (suspicions.mosaic)
    return {{"the image looks like a raw colour-filter mosaic, whose pattern is being taken for noise",
             "mosaic"}};
  if (suspicions.impulse_share > 0 && !options.despike) {
    warnings.push_back(
        {"roughly one pixel in " + std::to_string(std::lround(to_digits(1 / suspicions.impulse_share, 1))) +
             " is an isolated outlier, such as a hot pixel, and these are not removed as noise",
         "despike"});
  }
  if (suspicions.below_black)
    warnings.push_back({"no sample lies above the black level, so the noise was measured instead", "noise"});
  if (resolved.evidence && !suspicions.dithered && resolved.parameters.noise.hazard > kWarnedHazard) {
    warnings.push_back(
        {"the noise is hard to tell from the scene, so some may be left, or fine detail may have gone with "
         "it",
         "sigma"});
  } else if (resolved.evidence && change.removed > kVisibleChange &&
             resolved.evidence->residue_spread > kMostResidueSpread) {
    warnings.push_back({"much of what was removed does not look like the noise that was measured", "sigma"});
  }
  // Counts start at 0 or at a black level near the lowest sample.
  const double signal = suspicions.brightness + std::min(0.0, scale.low / scale.span);
  if (signal > 0 && change.rounding > kHarmfulRounding * signal)
    warnings.push_back(
        {"the samples are so few counts that rounding the result to whole ones biases it", "float_output"});
  if (suspicions.plain_noise > kObviousNoise &&
      change.removed < kLeastRemovedShare * suspicions.plain_noise) {
    warnings.push_back({"the image looks noisy but came back all but unchanged",
                        resolved.automatic ? (options.strength < 1 ? "strength" : "sigma") : "alpha"});
  }
  if (suspicions.dithered && resolved.automatic && options.strength <= 1)
    warnings.push_back({"the image looks dithered, and some of that pattern may be left", "strength"});
  return warnings;
}

}  // namespace tvdenoise::imaging
