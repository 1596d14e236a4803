#pragma once

#include <functional>

#include "solvers/splitting/kernels.hpp"

namespace tvdenoise::solvers {

/// The parts of the duality gap I_h(u) - D_h(z) for a conforming pair (u, z); see RunSums. Those of the
/// strips of an image add up to the whole image's.
struct GapSums {
  double slack = 0;
  double variation = 0;
  double residual = 0;
  double dual_data = 0;
  double overshoot = 0;

  GapSums& operator+=(const GapSums& other);
  GapSums& operator+=(const RunSums& run);

  /// A guaranteed bound on the L2 distance of Pi_h u from that of the exact discrete minimiser.
  [[nodiscard]] double distance_bound(double alpha) const;
};

/// A dual field that is longer than its ball by this factor adds little to the bound.
constexpr double kHarmlessOvershoot = 1.004;

/// Calls `repair(rounds)`, which also measures, until the dual field is all but admissible, or will not be.
GapSums repair_and_measure(bool weighted, const std::function<GapSums(int)>& repair);

}  // namespace tvdenoise::solvers
