#pragma once

#include "imaging/noise/readings.hpp"

namespace tvdenoise::imaging {

/// The logarithm of a factor on the variance, for each cell of the sample's grid. It minimises the readings'
/// loss plus its own total variation, which allows both slopes and the steps between stitched tiles. Textured
/// places take their level from around them.
cv::Mat_<float> fit_position_field(const Readings& readings, const BlockSample& sample);

}  // namespace tvdenoise::imaging
