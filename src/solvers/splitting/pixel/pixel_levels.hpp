#pragma once

#include "solvers/splitting/pixel/pixel_grid.hpp"

// Starting waves on the pixel mesh. They are made row by row, as the first sweep comes to need them: for
// row y, the sides of its lower triangles, and for row 0 also those on top.

namespace tvdenoise::solvers {

/// Side values that average the data, and no flux.
void start_from_data(PixelGrid& grid, int y);

/// The values and fluxes that the last solve has left in the grid, whose borders are closed.
void start_from_solution(PixelGrid& grid, int y, SideSteps impedance);

/// The same problem on pixels of twice the size; an odd last row or column counts twice.
PixelGrid coarsen(PixelGrid& fine);

/// Puts the pixel means of a coarse solution in place of its data, for the function below.
void replace_data_by_means(PixelGrid& coarse);

/// Takes over the coarse solution: its pixel means, and exactly its Raviart-Thomas field.
void start_from_coarse(PixelGrid& fine, PixelGrid& coarse, int y, SideSteps impedance);

}  // namespace tvdenoise::solvers
