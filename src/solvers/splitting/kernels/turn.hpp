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
  Planar dual;    ///< P, but for the scale.
  Floats scale;   ///< The end of a long chain of operations, so as few as possible wait for it.
};

inline Floats added(TurnForm form, Floats start, const Turn& turn) {
  return start + form.of_misfit * turn.misfit + form.of_second * turn.dual.second * turn.scale;
}

inline Sides less(const Sides& sides, const FluxForm& drop, const Turn& turn) {
  const Floats of_second = drop.legs.of_second * turn.dual.second;
  const Floats of_misfit = drop.legs.of_misfit * turn.misfit;
  return {{sides.side[0] - drop.base.of_misfit * turn.misfit -
               drop.base.of_second * turn.dual.second * turn.scale,
           sides.side[1] - of_misfit - (of_second + drop.of_first * turn.dual.first) * turn.scale,
           sides.side[2] - of_misfit - (of_second - drop.of_first * turn.dual.first) * turn.scale}};
}

template <int Channels>
class Turns {
 public:
  explicit Turns(const TurnPlan& plan)
      : stiffness_(plan.stiffness), per_stiffness_(plan.per_stiffness), kappa_(plan.kappa) {
    unrolled<Channels>([&](int c) { channel_[c] = plan.channel[c]; });
  }

  [[nodiscard]] const TurnPlan::Channel& channel(int c) const { return channel_[c]; }

  /// Calls `end(t, channel, turn)` for all of a run.
  template <bool Rough, class End>
  void take(const TriangleRun& run, const SideRun& in, End end) const {
    in_vector_groups<Channels == 1 ? 4 : 2>(
        run.count, [&]<int Vectors>(int t) { take<Rough, Vectors>(run, in, t, end); });
  }

 private:
  /// With the dual vector (2 Z q1, 2 Z kappa q2).
  [[nodiscard]] Turn begin(const TriangleRun& run, const SideRun& in, int t, int c) const {
    const Sides waves = load_sides(in, c, t);
    const Floats misfit = total(waves) - 3 * data_of(run, c, t);
    const Planar e = differences(waves);
    const Floats second = e.second - channel_[c].lean * misfit;
    return {misfit, {e.first, c == 0 ? second : channel_[c].softening * second}, Floats{}};
  }

  /// h, from `inverse` = 1 / (2 Z kappa |q|) and the square of the second dual component.
  template <bool Rough>
  [[nodiscard]] Floats first_weight(Floats radius, Floats inverse, Floats second_squared) const {
    if constexpr (Rough) return min(all(kappa_), 1 + ((kappa_ - 1) * stiffness_ * radius) * inverse);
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
      const Floats scale = min(all(per_stiffness_), radius(v) * inverse[v]);
      unrolled<Channels>([&](int c) {
        end(t + v * kLanes, c, Turn{turns[v][c].misfit, turns[v][c].dual, scale});
      });
    });
  }

  TurnPlan::Channel channel_[Channels];
  float stiffness_;
  float per_stiffness_;
  float kappa_;
};

}  // namespace
}  // namespace tvdenoise::solvers
