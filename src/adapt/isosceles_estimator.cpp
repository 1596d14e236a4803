#include "adapt/isosceles_estimator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "adapt/gap_indicator.hpp"
#include "runtime/instruction_set.hpp"

namespace tvdenoise::adapt {
namespace {

using ReadSides = fem::RunSides<const fem::SideField>;

/// The jump of u at the end of each side. Neighbours run through a side in opposite directions, so it is the
/// sum of how much each one's u rises from the middle to its end.
fem::SideField jumps_at_side_ends(const mesh::IsoscelesMesh& mesh, const fem::SideField& values) {
  fem::SideField jumps = fem::SideField::zeros(mesh, values.channels());
  mesh.for_each_tile_in_turn([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      ReadSides u(mesh, run, values);
      fem::RunSides sums(mesh, run, jumps);
      runtime::vectorised([&] {
        for (int c = 0; c < values.channels(); ++c) {
          for (int side = 0; side < 3; ++side) {
            const float* next = u((side + 1) % 3, c);
            const float* previous = u((side + 2) % 3, c);
            float* sum = sums(side, c);
            const int count = run.padded();
#pragma omp simd
            for (int k = 0; k < count; ++k) sum[k] += next[k] - previous[k];
          }
        }
      });
      sums.store(jumps);
    }
  });
  for (int c = 0; c < values.channels(); ++c) {
    for (const mesh::BoundarySide& lone : mesh.boundary) jumps[c][lone.side] = 0;
  }
  return jumps;
}

/// What the channels add up to, for each triangle of a run.
struct ChannelSums {
  using Terms = std::array<float, mesh::Run::kLongest>;

  Terms gradient, pairing, residual;
  std::array<Terms, 3> jumps;
};

/// Sets the sums for channel 0, and adds to them for the others.
void add_channel(const solvers::TriangleRun& problem, const mesh::Run& run, int c, ReadSides& values,
                 ReadSides& fluxes, ReadSides& jumps, ChannelSums& sums) {
  const std::array u{values(0, c), values(1, c), values(2, c)};
  const std::array flux{fluxes(0, c), fluxes(1, c), fluxes(2, c)};
  const std::array jump{jumps(0, c), jumps(1, c), jumps(2, c)};
  const float per_area = 1 / run.area();
  const std::array sign{per_area * run.outward(0), per_area * run.outward(1), per_area * run.outward(2)};
  const float* data = problem.data + c * problem.stride;
  const float fidelity = problem.alpha * problem.share[c];
  const float per_share = 1 / problem.share[c];
  const int count = run.padded();
  const auto add_terms = [&](auto add) {
#pragma omp simd
    for (int k = 0; k < count; ++k) {
      const float base = u[0][k], first = u[1][k], second = u[2][k];
      const float mean = (base + first + second) * (1.0F / 3);
      const float out_base = sign[0] * flux[0][k], out_first = sign[1] * flux[1][k],
                  out_second = sign[2] * flux[2][k];
      const float miss = out_base + out_first + out_second - fidelity * (mean - data[k]);
      add(sums.gradient[k],
          ((base - first) * (base - first) + (base - second) * (base - second)) * (2 * per_area));
      // Integration by parts on the triangle.
      add(sums.pairing[k],
          out_base * (base - mean) + out_first * (first - mean) + out_second * (second - mean));
      add(sums.residual[k],
          (miss * miss + fidelity * fidelity * affine_variance(base, first, second)) * per_share);
      add(sums.jumps[0][k], jump[0][k] * jump[0][k]);
      add(sums.jumps[1][k], jump[1][k] * jump[1][k]);
      add(sums.jumps[2][k], jump[2][k] * jump[2][k]);
    }
  };
  if (c == 0) return add_terms([](float& sum, float term) { sum = term; });
  add_terms([](float& sum, float term) { sum += term; });
}

void combine_channels(const solvers::TriangleRun& problem, const mesh::Run& run, const ChannelSums& sums,
                      float* indicators) {
  const float leg = run.leg;
  const float alpha = problem.alpha;
  const float* radius = problem.radius;
  const int count = run.padded();
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    const float weight = radius[k] * (1 / (solvers::kRadiusPerLeg * leg));
    const float jumps = jump_norm(std::numbers::sqrt2_v<float> * leg, std::sqrt(sums.jumps[0][k])) +
                        jump_norm(leg, std::sqrt(sums.jumps[1][k])) +
                        jump_norm(leg, std::sqrt(sums.jumps[2][k]));
    const float gap = gap_indicator(leg * leg / 2, weight * std::sqrt(sums.gradient[k]), sums.pairing[k],
                                    sums.residual[k], alpha);
    indicators[k] = 2 / alpha * (gap + weight * jumps / 2);
  }
}

}  // namespace

runtime::Array<float> gap_indicators(const solvers::IsoscelesProblem& problem, const fem::SidePair& solution,
                                     float least_leg) {
  const mesh::IsoscelesMesh& mesh = problem.mesh;
  const fem::SideField all_jumps = jumps_at_side_ends(mesh, solution.values);
  runtime::Array<float> indicators(mesh.extent.triangles);
  mesh.for_each_tile([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      if (run.leg < least_leg) {
        std::fill_n(&indicators[run.first], run.padded(), 0.0F);
        continue;
      }
      ReadSides values(mesh, run, solution.values);
      ReadSides fluxes(mesh, run, solution.fluxes);
      ReadSides jumps(mesh, run, all_jumps);
      const solvers::TriangleRun local = problem.run(run);
      runtime::vectorised([&] {
        ChannelSums sums;
        for (int c = 0; c < local.channels; ++c) add_channel(local, run, c, values, fluxes, jumps, sums);
        combine_channels(local, run, sums, &indicators[run.first]);
      });
    }
  });
  return indicators;
}

}  // namespace tvdenoise::adapt
