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

/// How much u rises from the middle of each side to its end, in each of the side's triangles. They run
/// through it in opposite directions, so the sum is the jump of u there.
struct Rises {
  fem::SideField of_owner;
  fem::SideField of_other;
};

Rises rises_along_sides(const mesh::IsoscelesMesh& mesh, const fem::SideField& values) {
  Rises rises{{mesh, values.channels()}, {mesh, values.channels()}};
  mesh.for_each_tile([&](int tile) {
    alignas(64) std::array<float, fem::SideField::kMostChannels * mesh::Run::kLongest> linked;
    for (const mesh::Run& run : mesh.tiles[tile]) {
      ReadSides u(mesh, run, values);
      for (int side = 0; side < 3; ++side) {
        fem::SideField& own = run.owns[side] ? rises.of_owner : rises.of_other;
        for (int c = 0; c < values.channels(); ++c) {
          runtime::vectorised(
              [next = u((side + 1) % 3, c), previous = u((side + 2) % 3, c), count = run.padded(),
               rise = run.linked(side) ? &linked[c * mesh::Run::kLongest] : own[c] + run.start[side]] {
#pragma omp simd
                for (int k = 0; k < count; ++k) rise[k] = next[k] - previous[k];
              });
        }
        if (run.linked(side)) fem::scatter(linked.data(), &mesh.links[run.start[side]], run.padded(), own);
        // No triangle links to padding.
        for (int c = 0; c < values.channels() && run.owns[side]; ++c)
          std::fill_n(rises.of_other[c] + run.start[side] + run.count, run.padded() - run.count, 0.0F);
      }
    }
  });
  for (int c = 0; c < values.channels(); ++c) {
    for (const mesh::BoundarySide& lone : mesh.boundary) {
      float &owner = rises.of_owner[c][lone.side], &other = rises.of_other[c][lone.side];
      if (lone.outward > 0) other = -owner;
      if (lone.outward < 0) owner = -other;
    }
  }
  return rises;
}

/// What the channels add up to, for each triangle of a run.
struct ChannelSums {
  using Terms = std::array<float, mesh::Run::kLongest>;

  Terms gradient, pairing, residual;
  std::array<Terms, 3> jumps;
};

/// Sets the sums for channel 0, and adds to them for the others.
void add_channel(const solvers::TriangleRun& problem, const mesh::Run& run, int c, ReadSides& values,
                 ReadSides& fluxes, const std::array<const float*, 3> neighbours_rise, ChannelSums& sums) {
  const std::array u{values(0, c), values(1, c), values(2, c)};
  const std::array flux{fluxes(0, c), fluxes(1, c), fluxes(2, c)};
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
      const float across_base = neighbours_rise[0][k] + (first - second),
                  across_first = neighbours_rise[1][k] + (second - base),
                  across_second = neighbours_rise[2][k] + (base - first);
      add(sums.jumps[0][k], across_base * across_base);
      add(sums.jumps[1][k], across_first * across_first);
      add(sums.jumps[2][k], across_second * across_second);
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
  const Rises rises = rises_along_sides(mesh, solution.values);
  runtime::Array<float> indicators(mesh.extent.triangles);
  mesh.for_each_tile([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      if (run.leg < least_leg) {
        std::fill_n(&indicators[run.first], run.padded(), 0.0F);
        continue;
      }
      ReadSides values(mesh, run, solution.values);
      ReadSides fluxes(mesh, run, solution.fluxes);
      ReadSides of_owners(mesh, run, rises.of_owner);
      const solvers::TriangleRun local = problem.run(run);
      runtime::vectorised([&] {
        ChannelSums sums;
        for (int c = 0; c < local.channels; ++c) {
          const auto beyond = [&](int side) {
            return run.owns[side] ? rises.of_other[c] + run.start[side] : of_owners(side, c);
          };
          add_channel(local, run, c, values, fluxes, {beyond(0), beyond(1), beyond(2)}, sums);
        }
        combine_channels(local, run, sums, &indicators[run.first]);
      });
    }
  });
  return indicators;
}

}  // namespace tvdenoise::adapt
