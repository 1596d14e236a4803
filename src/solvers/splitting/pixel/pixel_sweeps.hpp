#pragma once

#include "solvers/splitting/pixel/pixel_grid.hpp"

namespace tvdenoise::solvers {

/// Sets the first waves of a row, for the given impedances; see pixel_levels.hpp.
using RowStart = std::function<void(int, SideSteps)>;

/// Sweeps until the rule is met, and leaves waves in the grid.
SolveOutcome sweep_pixel_grid(PixelGrid& grid, const RowStart& start, const SweepRule& rule);

/// One more sweep after so many. It leaves on each side the average of what its two triangles make of it.
void settle_pixel_grid(PixelGrid& grid, int sweeps);

}  // namespace tvdenoise::solvers
