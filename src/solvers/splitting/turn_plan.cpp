#include "solvers/splitting/turn_plan.hpp"

// The symbols are those of kernels/turn.hpp.

namespace tvdenoise::solvers {

TurnPlan plan_turns(const TriangleRun& run, SideSteps impedance, SideSteps round_trip, bool opening) {
  constexpr float kThird = 1.0F / 3;
  const float skew = 2 * kThird * (impedance.leg - impedance.base);
  const float mean_impedance = impedance.leg - skew / 2;
  TurnPlan plan{.impedance = impedance, .opening = opening};
  for (int c = 0; c < run.channels; ++c) {
    const float fidelity = run.alpha * run.share[c] * run.area;
    const float gain = fidelity / (3 + fidelity * mean_impedance);
    const float stiffness = 6 * (impedance.leg - skew * (1 + skew * gain / 2));
    if (c == 0) plan.stiffness = stiffness;
    const TurnForm mean_flux{gain * kThird, -gain * skew};
    const auto flux = [&](float of_second, float factor) {
      return TurnForm{factor * mean_flux.of_misfit, factor * (mean_flux.of_second + of_second)};
    };
    const TurnForm mean_drop = flux(0, mean_impedance);
    plan.channel[c] = {.lean = skew * gain,
                       .softening = plan.stiffness / stiffness,
                       .drop = {flux(-2, round_trip.base), flux(1, round_trip.leg), round_trip.leg},
                       .residual = {kThird - mean_drop.of_misfit, -skew - mean_drop.of_second}};
  }
  plan.per_stiffness = 1 / plan.stiffness;
  plan.kappa = plan.stiffness * (0.5F / impedance.leg);
  return plan;
}

}  // namespace tvdenoise::solvers
