#pragma once

#include <vector>

#include "imaging/settings/resolve_settings.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::imaging {

/// RMS figures in the planes' units.
struct ResultChange {
  double removed = 0;   ///< The input less the result.
  double rounding = 0;  ///< What the output's type loses of the result.
};

/// Whether a given alpha removed far more than the noise.
bool is_oversmoothed(const ResolvedSettings& resolved, double removed);

/// What the user should know about one problem's input and result. `scale` is that of the planes.
std::vector<Warning> warnings_about(const ResolvedSettings& resolved, const Options& options,
                                    SampleScale scale, ResultChange change);

}  // namespace tvdenoise::imaging
