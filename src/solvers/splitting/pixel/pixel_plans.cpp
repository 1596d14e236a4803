#include "solvers/splitting/pixel/pixel_plans.hpp"

#include <algorithm>

#include "solvers/splitting/steps.hpp"
#include "solvers/splitting/turn_plan.hpp"

namespace tvdenoise::solvers {

SideSteps pixel_impedances(const Model& model, int sweep) {
  // With less, the two stiffnesses of a turn are closer; with much less, news is slow to cross a pixel.
  constexpr float kBasePerLeg = 0.6F;
  const float leg =
      step_scale(model, sweep) * initial_impedance(static_cast<float>(model.weakest_alpha()), 1);
  return {kBasePerLeg * leg, leg};
}

TurnPlan lower_plan(PixelGrid& grid, int sweep) {
  return plan_turns(grid.run(0), pixel_impedances(grid.model(), sweep), is_opening_sweep(sweep));
}

TurnPlan upper_plan(PixelGrid& grid, int sweep) {
  const SideSteps now = pixel_impedances(grid.model(), sweep);
  const float onward = 1 + pixel_impedances(grid.model(), sweep + 1).leg / now.leg;
  if (is_opening_sweep(sweep))
    return plan_turns(grid.run(0), now, {onward * now.base, onward * now.leg}, true);
  // What is kept came with the old impedance.
  const float keep = kDamping * onward / 2;
  const float trip = onward * (1 - kDamping) / (1 - keep);
  TurnPlan plan = plan_turns(grid.run(0), now, {trip * now.base, trip * now.leg}, false);
  std::ranges::fill(plan.keep, keep);
  return plan;
}

}  // namespace tvdenoise::solvers
