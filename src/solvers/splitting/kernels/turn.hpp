#pragma once

#include "solvers/splitting/kernels.hpp"
#include "solvers/splitting/kernels/triangle.hpp"

// A triangle's turn: the u that minimises its own term of I_h plus the distance to the waves.
//
// With the impedances Z of the legs and Z - 3/2 skew of the hypotenuse, and their mean M, the mean flux is
//   f = gain (mean of the waves - g - skew P2),   gain = 1 / (3 / (alpha |T|) + M).
// Without f, e = (2 Z (q1 - P1), 2 Z kappa (q2 - P2)), where q is the P that leaves u flat and kappa, about
// 2, the ratio of the two stiffnesses. So
//   P = (q1, kappa q2 / h) w,   h = 1 + (kappa - 1) w,   and w is the largest up to 1 with |P| <= radius.
// h comes from an estimate of w that is exact in flat regions and for gradients along either axis. What it
// misses turns P but never lengthens it, and acts on u in proportion to Z, which the schedule takes to 0.

namespace tvdenoise::solvers {
namespace {

/// What a triangle makes of one channel's waves.
struct Turn {
  Floats misfit;  ///< 3 (mean of the waves - g).
  Planar dual;    ///< P.
};

/// Linear in a turn's misfit and second dual component.
struct TurnForm {
  float of_misfit;
  float of_second;

  [[nodiscard]] TurnForm operator*(float factor) const { return {factor * of_misfit, factor * of_second}; }
  [[nodiscard]] Floats added_to(Floats start, const Turn& turn) const {
    return start + of_misfit * turn.misfit + of_second * turn.dual.second;
  }
};

/// The outward fluxes of a turn, times one factor for the hypotenuse and another for the legs.
struct FluxForm {
  TurnForm base;
  TurnForm legs;
  float of_first;

  [[nodiscard]] Sides taken_from(const Sides& sides, const Turn& turn) const {
    const Floats both = legs.added_to(all(-0.0F), turn);  // adding to this compiles to nothing
    return {{(base * -1).added_to(sides.side[0], turn), sides.side[1] - both - of_first * turn.dual.first,
             sides.side[2] - both + of_first * turn.dual.first}};
  }
};

template <int Channels>
class Turns {
 public:
  Turns(const TriangleRun& run, SideSteps impedance)
      : skew_(2 * kThird * (impedance.leg - impedance.base)), mean_impedance_(impedance.leg - skew_ / 2) {
    float stiffness[Channels];  // 2 Z kappa, which the fidelity lowers a little
    for (int c = 0; c < Channels; ++c) {
      const float fidelity = run.alpha * run.share[c] * run.area;
      gain_[c] = fidelity / (3 + fidelity * mean_impedance_);
      stiffness[c] = 6 * (impedance.leg - skew_ * (1 + skew_ * gain_[c] / 2));
      softening_[c] = c == 0 ? 1 : stiffness[0] / stiffness[c];
    }
    stiffness_ = stiffness[0];
    kappa_ = stiffness_ * (0.5F / impedance.leg);
  }

  [[nodiscard]] FluxForm fluxes(int c, SideSteps factor) const {
    const TurnForm mean = mean_flux(c);
    return {TurnForm{mean.of_misfit, mean.of_second - 2} * factor.base,
            TurnForm{mean.of_misfit, mean.of_second + 1} * factor.leg, factor.leg};
  }

  /// Pi_h u - g.
  [[nodiscard]] TurnForm residual(int c) const {
    const TurnForm drop = mean_flux(c) * mean_impedance_;
    return {kThird - drop.of_misfit, -skew_ - drop.of_second};
  }

  /// Calls `end(t, channel, turn)` for all of a run.
  template <bool Rough, class End>
  void take(const TriangleRun& run, const SideRun& in, End end) const {
    in_vector_groups<Channels == 1 ? 4 : 2>(
        run.count, [&]<int Vectors>(int t) { take<Rough, Vectors>(run, in, t, end); });
  }

 private:
  [[nodiscard]] TurnForm mean_flux(int c) const { return {gain_[c] * kThird, -gain_[c] * skew_}; }

  /// With the dual vector (2 Z q1, 2 Z kappa q2).
  [[nodiscard]] Turn begin(const TriangleRun& run, const SideRun& in, int t, int c) const {
    const Sides waves = load_sides(in, c, t);
    const Floats misfit = total(waves) - 3 * data_of(run, c, t);
    const Planar e = differences(waves);
    const Floats second = e.second - (skew_ * gain_[c]) * misfit;
    return {misfit, {e.first, c == 0 ? second : softening_[c] * second}};
  }

  /// h, from `inverse` = 1 / (2 Z kappa |q|) and the square of the second dual component.
  template <bool Rough>
  [[nodiscard]] Floats first_weight(Floats radius, Floats inverse, Floats second_squared) const {
    if constexpr (Rough) return min(all(kappa_), 1 + ((kappa_ - 1) * stiffness_) * (radius * inverse));
    // Towards the stiff axis w is less than radius / |q|. This turns P least, for kappa near 2.
    constexpr float kStiffCut = 0.73F;
    const Floats w = min(all(1), stiffness_ * radius * inverse);
    const Floats stiff_share = second_squared * inverse * inverse;
    return 1 + w * ((kappa_ - 1) - (kStiffCut * (kappa_ - 1)) * (stiff_share - stiff_share * w));
  }

  template <bool Rough, int Vectors, class End>
  void take(const TriangleRun& run, const SideRun& in, int t, End end) const {
    Turn turns[Vectors][Channels];
    Floats second[Vectors], inverse[Vectors];
    const auto radius = [&](int v) { return load(run.radius + t + v * kLanes); };
    unrolled<Vectors>([&](int v) {
      Floats first = all(-0.0F);
      second[v] = all(kTiny);
      unrolled<Channels>([&](int c) {
        turns[v][c] = begin(run, in, t + v * kLanes, c);
        first += turns[v][c].dual.first * turns[v][c].dual.first;
        second[v] += turns[v][c].dual.second * turns[v][c].dual.second;
      });
      inverse[v] = rough_inverse_root((kappa_ * kappa_) * first + second[v]);
    });
    unrolled<Vectors>([&](int v) {
      const Floats h = first_weight<Rough>(radius(v), inverse[v], second[v]);
      Floats squared = second[v];
      unrolled<Channels>([&](int c) {
        turns[v][c].dual.first *= h;
        squared += turns[v][c].dual.first * turns[v][c].dual.first;
      });
      inverse[v] = rough_inverse_root(squared);
    });
    unrolled<Vectors>([&](int v) {
      const Floats scale = min(all(1 / stiffness_), radius(v) * inverse[v]);
      unrolled<Channels>([&](int c) {
        const auto [misfit, dual] = turns[v][c];
        end(t + v * kLanes, c, Turn{misfit, {dual.first * scale, dual.second * scale}});
      });
    });
  }

  float skew_;
  float mean_impedance_;
  float gain_[Channels];
  float softening_[Channels];
  float stiffness_;
  float kappa_;
};

}  // namespace
}  // namespace tvdenoise::solvers
