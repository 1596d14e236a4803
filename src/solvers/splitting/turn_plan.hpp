#pragma once

#include "solvers/splitting/kernels.hpp"

namespace tvdenoise::solvers {

/// For triangles with the area and the fidelity of `run`. A side answers with in - round_trip F, where the
/// round trip is the impedance that the wave came with plus the one that it leaves with.
TurnPlan plan_turns(const TriangleRun& run, SideSteps impedance, SideSteps round_trip, bool opening);

/// Where the impedance stays.
inline TurnPlan plan_turns(const TriangleRun& run, SideSteps impedance, bool opening) {
  return plan_turns(run, impedance, {2 * impedance.base, 2 * impedance.leg}, opening);
}

}  // namespace tvdenoise::solvers
