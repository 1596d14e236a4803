#include "solvers/splitting/steps.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::solvers {
namespace {

/// A weight divides the fidelity, and under the steps for alpha itself edges of small weight would hardly
/// move. Most pictures also have plateaus of full weight, which want those steps. So the mean counts only as
/// edges take over.
double weight_for_steps(const Model& model) {
  constexpr double kMeanWithPlateaus = 0.6;
  constexpr double kPower = 1.5;  // meets the mean itself near 0.2
  return std::min(1.0, std::pow(model.mean_weight / kMeanWithPlateaus, kPower));
}

}  // namespace

float step_scale(const Model& model, int sweep) {
  // The step that leaves least error after ten sweeps falls like the root of alpha, not like alpha itself.
  constexpr double kHeldPerRootAlpha = 0.115;
  constexpr double kLeastHeld = 0.35;
  constexpr double kMostHeld = 1.5;
  // A slower fall leaves plateaus rough, and a faster one stalls the edges. A strong fidelity has few
  // plateaus.
  constexpr double kFall = 3.3;
  constexpr double kModerateAlpha = 18;
  // Small weights raise kMostHeld, but only so far: under longer steps the means are slow to reach the data.
  constexpr double kMostHeldForEdges = 3;
  const double weight = weight_for_steps(model);
  const double alpha = model.alpha / weight;
  const double most_held = std::min(kMostHeld / std::sqrt(weight), kMostHeldForEdges);
  const double held = std::clamp(kHeldPerRootAlpha * std::sqrt(alpha), kLeastHeld, most_held);
  const double falling = kFall * std::max(1.0, alpha / kModerateAlpha) / (kSweepOffset + sweep);
  return static_cast<float>(std::min(held, falling));
}

bool is_opening_sweep(int sweep) {
  constexpr int kOpeningSweeps = 12;  // by then the bias is some 5% of the error
  return sweep < kOpeningSweeps;
}

}  // namespace tvdenoise::solvers
