#pragma once

#include <cstdint>

#include "solvers/splitting/kernels.hpp"

// An opening sweep of one channel on 16-bit integers; see packed_waves.hpp. Like kernels.hpp, plain data
// only.

namespace tvdenoise::solvers {

/// The integer n stands for centre + n step.
struct Packing {
  float centre;
  float step;
};

/// A factor between -1 and 1, in units of 2^-15.
using Fraction = std::int16_t;
constexpr Fraction kAlmostOne = INT16_MAX;

/// A Fraction in each lane of a vector. A row is swept too soon to spread out a plan's factors for it.
struct alignas(32) Factor {
  Fraction lanes[kRunPadding];
};

/// A TurnForm, for a dual vector that has been multiplied by minus the stiffness.
struct PackedForm {
  Factor of_misfit;
  Factor of_second;
};

/// A TurnPlan for packed waves.
struct PackedPlan {
  float reach_per_radius;  ///< 2 Z, over the packing's step.
  Factor least_tilt;       ///< 1 / kappa.
  Factor tilt_range;       ///< From there to kAlmostOne.
  Factor lean;
  Factor of_first;  ///< Over 2 Z.
  PackedForm base;
  PackedForm legs;
  PackedForm residual;
};

/// A row's lower or upper triangles. The integers lie in arrays of floats, so only memcpy may touch them.
struct PackedRun {
  int count;  ///< Without the padding, which the kernels may read and write.
  std::int16_t* side[3];
  const std::int16_t* tripled_data;
  Fraction* tilts;  ///< Each triangle's h / kappa, from its last turn; see kernels/turn.hpp.
  const float* radius;
  bool weighted;  ///< Otherwise all radii are the same.
};

/// How often the waves of a last sweep have been turned.
enum class Turned { never, once };

struct PackedKernels {
  /// Rounds `count` floats, a multiple of kRunPadding. `to` may start where `from` does.
  void (*pack)(const float* from, int count, Packing packing, std::int16_t* to);
  /// Likewise.
  void (*unpack)(const std::int16_t* from, int count, Packing packing, float* to);
  /// Turns the waves in place. Unless `residuals` is null, it renews them, and returns the sum of their
  /// squared changes.
  float (*sweep)(const PackedRun& run, const PackedPlan& plan, std::int16_t* residuals);
  /// Copies waves to the line that will have their sides' fluxes.
  void (*keep)(const std::int16_t* waves, int count, Turned which, float* fluxes);
  /// From the kept waves and those turned twice, which `values` holds packed; see Kernels::settle.
  void (*settle)(float* values, float* fluxes, int count, Packing packing, float impedance);
};

/// Only AVX2 has them. SSE2 lacks the rounding product, and AVX-512 takes as many floats at once.
extern const PackedKernels packed_kernels_avx2;

}  // namespace tvdenoise::solvers
