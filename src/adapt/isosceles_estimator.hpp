#pragma once

#include "solvers/splitting/mesh/isosceles_problem.hpp"

namespace tvdenoise::adapt {

/// 2 / alpha eta_T^2 for each triangle, with eta the gap indicator with jumps: the `jump` estimator without
/// its data term, for weighted TV, several channels and natural boundary conditions. It is 0 for
/// triangles with a leg under `least_leg`.
runtime::Array<float> gap_indicators(const solvers::IsoscelesProblem& problem, const fem::SidePair& solution,
                                     float least_leg = 0);

}  // namespace tvdenoise::adapt
