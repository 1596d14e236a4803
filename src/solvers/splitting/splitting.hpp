#pragma once

#include <array>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "solvers/splitting/kernels.hpp"

// What the splitting solvers on the pixel mesh and on general meshes share.

namespace tvdenoise::solvers {

/// The functional sum_T |T| ( w_T |W grad u| + alpha/2 |Pi_h u - g|^2 ), where W weights the channels. The
/// solvers work on W u, in which all gradients count the same and channel c has fidelity alpha / W_c^2.
struct Model {
  double alpha = 1;
  int channels = 1;  ///< 1 or 3.
  std::array<float, kMostChannels> channel_weight{1, 1, 1};
  double heaviest_weight = 1;  ///< The largest w_T, which a solver fills in.

  /// With that set from the weights, if there are any.
  [[nodiscard]] Model with_weights(cv::InputArray weights) const;

  /// alpha / W_c for the channel that is smoothed hardest. Plateaus are about its inverse wide.
  [[nodiscard]] double weakest_alpha() const;

  /// A run with the members that do not depend on the mesh filled in.
  [[nodiscard]] TriangleRun run() const;
};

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

  /// For the mesh that goes first. It refers to this rule.
  [[nodiscard]] SweepRule for_coarser_mesh(double weakest_alpha) const;
};

struct SolveOutcome {
  int iterations = 0;
  bool converged = true;
};

/// The step size of a triangle at the start, for the model's weakest alpha. A triangle with leg h is a unit
/// one with fidelity alpha h. Under a weak fidelity edges want a shorter step than 1 / (alpha h), but only
/// half as long a one still damps the long waves on plateaus.
inline float initial_impedance(float alpha, float leg) {
  constexpr float kWeakFidelity = 0.6F;
  const float fidelity = alpha * leg;
  return 2.7F / (leg * (fidelity + (fidelity < kWeakFidelity ? fidelity : kWeakFidelity)));
}

/// Holds for the first sweeps and then falls like 1 / sweep: long steps move edges, short ones flatten
/// plateaus.
float step_scale(double alpha, int sweep);

/// The first sweeps take a rough shrinkage, whose bias is small beside their error, and damp nothing.
bool is_opening_sweep(int sweep);

/// The later ones keep this share of a side's old wave. Otherwise fluxes would run to and fro in flat regions
/// for ever, which hardly shows in u but spoils the certificate.
constexpr float kDamping = 0.05F;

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
