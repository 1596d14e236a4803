#pragma once

#include <functional>
#include <vector>

#include "solvers/splitting/kernels.hpp"
#include "solvers/splitting/model.hpp"

// What the splitting solvers on the pixel mesh and on general meshes share.

namespace tvdenoise::solvers {

/// A sweep carries news across one triangle, which is slow on wide plateaus. So a coarser mesh goes first
/// while weakest_alpha() times the finest leg is below this.
constexpr double kLeastDirectAlpha = 24;

struct SweepRule {
  double tolerance = 0;  ///< Estimated RMS distance of Pi_h u from the minimiser's, for data of range 1.
  int max_iterations = 1;
  /// Called between sweeps on the calling thread, with a rough share of the work done. It may throw.
  std::function<void(double)> checkpoint;
  /// A wider tolerance that will do once the sweeps are many.
  double fallback_tolerance = 0;
  /// Sweeps that the start has had on much the same mesh. They count towards the least number.
  int head_start = 0;
  /// How much more of the start's error than usual lies in waves many triangles long, which fade slowly: 1
  /// for all of it, and negative for less.
  double long_waves = 0;
  /// Start from the solver's last solution, which was for much the same problem.
  bool warm = false;

  /// For the mesh that goes first. It refers to this rule.
  [[nodiscard]] SweepRule for_coarser_mesh(double weakest_alpha) const;
};

struct SolveOutcome {
  int iterations = 0;
  bool converged = true;
};

/// `advance(first_sweep, sweeps, measure)` runs some sweeps, of which the last may measure. If it measures
/// again, it returns the mean squared change of Pi_h u since the time before.
using Advance = std::function<double(int, int, Measure)>;

/// Advances until the rule is met.
SolveOutcome iterate(const Model& model, const SweepRule& rule, const Advance& advance);

/// What two strips of an image agree on along the line between them, per channel and pixel column, for W u.
struct Seam {
  std::vector<float> values;
  std::vector<float> fluxes;  ///< Downwards, per unit length.

  [[nodiscard]] bool empty() const { return values.empty(); }
};

}  // namespace tvdenoise::solvers
