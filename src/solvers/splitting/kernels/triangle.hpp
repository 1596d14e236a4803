#pragma once

#include "runtime/lanes.hpp"
#include "solvers/splitting/kernels.hpp"

// One right isosceles triangle in its own coordinates. With side values (c, a, b), hypotenuse first,
//   e = (a - b, a + b - 2 c)           has |T| |grad u| = leg / sqrt(2) |e|,
// and the fluxes are F = mean flux + (-2 P2, P1 + P2, P2 - P1), where
//   P = leg / sqrt(2) Pi_h z           has |T| grad u . Pi_h z = e . P.

namespace tvdenoise::solvers {
namespace {

using namespace runtime;  // lanes.hpp

constexpr float kThird = 1.0F / 3;
constexpr float kTiny = 1e-30F;

struct Sides {
  Floats side[3];
};

struct Planar {
  Floats first;
  Floats second;
};

inline Floats total(const Sides& sides) {
  return sides.side[1] + sides.side[2] + sides.side[0];
}

inline Floats mean(const Sides& sides) {
  return total(sides) * kThird;
}

inline Planar differences(const Sides& values) {
  return {values.side[1] - values.side[2], values.side[1] + values.side[2] - 2 * values.side[0]};
}

inline Planar dual_vector(const Sides& fluxes) {
  const Planar e = differences(fluxes);
  return {e.first * 0.5F, e.second * (kThird / 2)};
}

inline Floats dot(const Planar& a, const Planar& b) {
  return a.first * b.first + a.second * b.second;
}

/// Compilers keep Sides in registers only if no loop indexes them.
template <class Number>
inline Sides for_sides(Number number) {
  return {{number(0), number(1), number(2)}};
}

inline Sides load_sides(const SideRun& run, int channel, int t) {
  return for_sides([&](int i) { return load(run.side[i] + channel * run.stride[i] + t); });
}

inline void store_sides(const SideRun& run, int channel, int t, const Sides& sides) {
  unrolled<3>([&](int i) { store(run.side[i] + channel * run.stride[i] + t, sides.side[i]); });
}

inline Sides outward(const SideRun& run, const Sides& fluxes) {
  return for_sides([&](int i) { return run.outward[i] * fluxes.side[i]; });
}

inline Floats data_of(const TriangleRun& run, int channel, int t) {
  return load(run.data + channel * run.stride + t);
}

/// Which lanes from triangle t on are not padding.
inline auto within(int t, int count) {
  Floats numbers;
  for (int lane = 0; lane < kLanes; ++lane) numbers[lane] = static_cast<float>(lane);
  return numbers < static_cast<float>(count - t);
}

}  // namespace
}  // namespace tvdenoise::solvers
