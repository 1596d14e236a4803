#pragma once

#include "solvers/mesh_problem.hpp"

namespace tvdenoise::solvers {

/// Improves `solution`, which need not conform, until the rule is met. Then it conforms.
SolveOutcome sweep_mesh(const MeshProblem& problem, fem::SidePair& solution, const StoppingRule& rule);

}  // namespace tvdenoise::solvers
