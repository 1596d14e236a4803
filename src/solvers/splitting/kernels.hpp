#pragma once

#include <cstddef>

// The inner loops of the splitting solver (docs/images.md), compiled once for each instruction set.
//
// Every triangle is right isosceles, with side 0 the hypotenuse. A side carries the value u of the
// Crouzeix-Raviart function and the outward flux F of the Raviart-Thomas field. Triangles exchange them as
// waves: u + Z F comes in and u - Z F goes out, where the impedance Z is the step size.
//
// This header is seen by code built for other processors, so it holds plain data only.

namespace tvdenoise::solvers {

/// Runs are padded to a multiple of this many triangles, which every vector width divides.
constexpr int kRunPadding = 16;
constexpr int kMostChannels = 3;
constexpr float kRadiusPerLeg = 0.70710678F;

/// Numbers on the sides of a run of triangles: channel c of side i of triangle t is side[i][c * stride[i] +
/// t].
struct SideRun {
  float* side[3];
  std::ptrdiff_t stride[3];
  float outward[3];  ///< 1 or -1: the sign that makes a flux an outward one.
};

/// The problem on a run of congruent triangles.
struct TriangleRun {
  int count;  ///< Without the padding, which the kernels may read and write.
  int channels;
  float area;
  const float* radius;  ///< TV weight times leg / sqrt(2): the bound on the local dual vector.
  const float* data;    ///< Pi_h g, at [c * stride + t].
  std::ptrdiff_t stride;
  float alpha;
  float share[kMostChannels];  ///< Channel c has the fidelity share[c] * alpha.
};

struct SideSteps {
  float base;  ///< For the hypotenuse.
  float leg;
};

/// Linear in a turn's misfit and second dual component.
struct TurnForm {
  float of_misfit;
  float of_second;
};

/// The outward fluxes of a turn, times one factor for the hypotenuse and another for the legs.
struct FluxForm {
  TurnForm base;
  TurnForm legs;
  float of_first;
};

/// What the turns of all triangles of one size share in a sweep; see plan_turns(). Working it out takes as
/// long as the turns of a short run.
struct TurnPlan {
  struct Channel {
    float lean;         ///< Of the second difference, for each unit of misfit.
    float softening;    ///< The first channel's stiffness over this one's.
    FluxForm drop;      ///< From the wave that comes in to the one that goes out.
    TurnForm residual;  ///< Pi_h u - g.
  };

  SideSteps impedance{};
  bool opening = false;  ///< See is_opening_sweep().
  float keep[3] = {};    ///< After the opening, `out` keeps this share of what it held, by side.
  float stiffness = 0;   ///< 2 Z kappa, which the fidelity lowers a little.
  float per_stiffness = 0;
  float kappa = 0;
  Channel channel[kMostChannels] = {};
};

enum class Measure { none, first, again };

/// Where a sweep that measures leaves Pi_h u - g, laid out like the data. From the second time on it returns
/// the integral of the squared change.
struct Residuals {
  Measure measure = Measure::none;
  float* values = nullptr;
};

/// Integrals over a run, with e = Pi_h u - g and y = div z / alpha.
struct RunSums {
  float slack;      ///< |grad u| - grad u . Pi_h z
  float variation;  ///< |grad u|
  float residual;   ///< (e - y)^2
  float dual_data;  ///< y^2
  float overshoot;  ///< The largest |Pi_h z|.
};

struct Kernels {
  /// `in` may be `out`.
  float (*sweep)(const TriangleRun& run, const SideRun& in, const SideRun& out, const TurnPlan& plan,
                 Residuals residuals);
  /// A last turn, after neighbours that turned `earlier` into `in`. It leaves the average of what they and it
  /// make of each side: the value in `earlier`, and the flux out of the neighbour in `in`.
  void (*settle)(const TriangleRun& run, const SideRun& in, const SideRun& earlier, const TurnPlan& plan);
  /// Moves each Pi_h z that is too long back inside its ball, keeping the triangle's div z.
  void (*repair)(const TriangleRun& run, const SideRun& fluxes);
  RunSums (*measure)(const TriangleRun& run, const SideRun& values, const SideRun& fluxes);
};

/// For the current instruction set.
const Kernels& kernels();

extern const Kernels kernels_scalar;
extern const Kernels kernels_baseline;
extern const Kernels kernels_avx2;
extern const Kernels kernels_avx512;

}  // namespace tvdenoise::solvers
