#pragma once

#include <string>

#include "imaging/noise/noise_model.hpp"
#include "imaging/noise/suspicions.hpp"
#include "imaging/noise/volume_noise.hpp"
#include "imaging/planes/sample_rows.hpp"
#include "tvdenoise/options.hpp"

namespace tvdenoise::imaging {

/// The kind of noise that the options come to; never `unset`.
NoiseKind noise_kind(const Options& options);

/// In the units of the planes.
struct ResolvedNoise {
  NoiseLevels levels;  ///< What the model is a multiple of. Gaussian noise counts as white.
  NoiseModel model;
  NoiseLevels measured;  ///< The same with the spectrum that was found, for choosing alpha.
  /// Settings::sigma over the level: alpha is multiplied by it. It is 1 unless sigma is that of another
  /// image.
  double fidelity_factor = 1;
  Suspicions suspicions;
  std::string description;
};

/// Measures what the settings leave open about the noise, and fills it in. `scale` relates the planes to
/// sample values, and `image_channels` names each plane's channel in Options::noise_map. For a volume, the
/// source holds planes from all depths, and the boxes show the third axis.
ResolvedNoise resolve_noise(const PlaneSource& source, SampleScale scale,
                            const std::vector<int>& image_channels, const Options& options,
                            Settings& settings, const NoiseBoxes& boxes = {});

}  // namespace tvdenoise::imaging
