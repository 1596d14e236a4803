#pragma once

#include "imaging/planes/plane_source.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::imaging {

/// Adds advice that names Options::destripe or Options::rings if a bounded sample of the luma plainly
/// shows their pattern.
void advise_on_patterns(const PlaneSource& source, std::vector<Warning>& advice);

}  // namespace tvdenoise::imaging
