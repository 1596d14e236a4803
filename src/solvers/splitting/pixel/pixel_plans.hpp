#pragma once

#include "solvers/splitting/pixel/pixel_grid.hpp"

// The turns of each sweep on the pixel mesh.

namespace tvdenoise::solvers {

SideSteps pixel_impedances(const Model& model, int sweep);

TurnPlan lower_plan(PixelGrid& grid, int sweep);
/// The upper triangles' waves leave with the next sweep's impedances.
TurnPlan upper_plan(PixelGrid& grid, int sweep);

}  // namespace tvdenoise::solvers
