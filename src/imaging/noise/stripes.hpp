#pragma once

#include "imaging/planes/plane_source.hpp"

namespace tvdenoise::imaging {

/// How far a typical row or column of luma stands out from its two neighbours all across the image, as a
/// sensor's banding makes it. Noise, texture and a few long lines give 0, and so does a small image.
double stripe_height(const PlaneSource& source);

}  // namespace tvdenoise::imaging
