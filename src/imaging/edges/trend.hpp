#pragma once

#include "imaging/planes/blur.hpp"

namespace tvdenoise::imaging {

/// Total variation turns slopes into steps. So it is applied to u - s, for a trend s: a share of the data
/// under a Gaussian of this width. It leaves a tenth of an image's noise and a twentieth of a volume's. A
/// wider one would miss the curvature of cells.
inline double trend_width(const Grid& grid, bool planes_apart) {
  return grid.axes == 2 || planes_apart ? 3 : 2;
}

}  // namespace tvdenoise::imaging
