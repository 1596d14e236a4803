#pragma once

#include "solvers/splitting/model.hpp"

// How the splitting solvers' turns change from sweep to sweep.

namespace tvdenoise::solvers {

/// Steps and errors fall like powers of the sweep count plus this.
constexpr int kSweepOffset = 3;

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
float step_scale(const Model& model, int sweep);

/// The first sweeps take a rough shrinkage, whose bias is small beside their error, and damp nothing.
bool is_opening_sweep(int sweep);

/// The later ones keep this share of a side's old wave. Otherwise fluxes would run to and fro in flat regions
/// for ever, which hardly shows in u but spoils the certificate.
constexpr float kDamping = 0.05F;

}  // namespace tvdenoise::solvers
