#pragma once

#include "imaging/priors/parameters.hpp"
#include "imaging/settings/automatic_settings.hpp"

namespace tvdenoise::imaging {

struct ResolvedSettings {
  Settings settings;  ///< In the user's units, with every choice made.
  Parameters
      parameters;  ///< A function of the image, `settings` and the options, so that they reproduce the run.
  bool automatic = false;  ///< Alpha was chosen, not given.
  Suspicions suspicions;
  std::string noise_found;
  std::optional<BlendEvidence> evidence;  ///< If the blend was chosen.
};

/// `settings` has its noise resolved, and gets the `choice` if its alpha is open. `intensity` is that of 1 in
/// the planes.
ResolvedSettings complete_settings(Settings settings, ResolvedNoise noise, const ModelChoice& choice,
                                   int channels, double intensity, const Options& options);

}  // namespace tvdenoise::imaging
