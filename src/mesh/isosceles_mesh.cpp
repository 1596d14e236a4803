#include "mesh/isosceles_mesh.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <span>
#include <tuple>
#include <utility>

#include "mesh/triangulation.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::mesh {
namespace {

double leg_of_right_isosceles(const Triangulation& triangulation, int triangle) {
  const auto length = [&](int side) {
    return triangulation.side_length(triangulation.triangle_sides[triangle][side]);
  };
  const double leg = length(1);
  if (std::abs(length(2) - leg) + std::abs(length(0) - std::sqrt(2.0) * leg) > 1e-6 * leg) {
    throw Error("the primal-dual solver needs right isosceles triangles");
  }
  return leg;
}

/// A triangle has three neighbours, so one of four colours is always free.
std::vector<int> greedy_colours(const Triangulation& triangulation) {
  std::vector<int> colours(triangulation.triangle_count());
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    unsigned taken = 0;
    for (int side = 0; side < 3; ++side) {
      const int neighbour = triangulation.neighbour(t, side);
      if (neighbour != kNoTriangle && neighbour < t) taken |= 1U << colours[neighbour];
    }
    colours[t] = std::countr_one(taken);
  }
  return colours;
}

/// What the triangles of a run have in common: a colour, the leg up to rounding, and the sides that they own.
using RunKind = std::tuple<int, long, std::array<bool, 3>>;

std::map<RunKind, std::vector<int>> triangles_by_kind(const Triangulation& triangulation) {
  constexpr double kStepsPerOctave = 1 << 16;
  const std::vector<int> colours = greedy_colours(triangulation);
  std::map<RunKind, std::vector<int>> kinds;
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    std::array<bool, 3> owns{};
    for (int i = 0; i < 3; ++i)
      owns[i] = triangulation.side_triangles[triangulation.triangle_sides[t][i]][0] == t;
    const long size = std::lround(kStepsPerOctave * std::log2(leg_of_right_isosceles(triangulation, t)));
    kinds[{colours[t], size, owns}].push_back(t);
  }
  return kinds;
}

}  // namespace

void Extent::add_runs(Run run, int count, std::vector<Run>& runs) {
  for (int done = 0; done < count; done += Run::kLongest) {
    run.count = std::min(Run::kLongest, count - done);
    run.first = std::exchange(triangles, triangles + run.padded());
    for (int i = 0; i < 3; ++i) {
      if (run.owns[i]) run.start[i] = std::exchange(sides, sides + run.padded());
      if (run.linked(i)) run.start[i] = std::exchange(links, links + run.padded());
    }
    runs.push_back(run);
  }
}

std::size_t IsoscelesMesh::triangles_in_tiles(int count) const {
  std::size_t triangles = 0;
  for (int tile = 0; tile < count; ++tile) {
    for (const Run& run : tiles[tile]) triangles += run.count;
  }
  return triangles;
}

ColouredTriangulation colour_triangulation(const Triangulation& triangulation) {
  ColouredTriangulation result{
      {}, std::vector<int>(triangulation.triangle_count()), std::vector<int>(triangulation.side_count())};
  IsoscelesMesh& mesh = result.mesh;
  mesh.turns[0] = {0};
  std::vector<Run>& runs = mesh.tiles.emplace_back();
  std::vector<int> linked;  // the triangulation's sides
  for (const auto& [kind, triangles] : triangles_by_kind(triangulation)) {
    const std::array<bool, 3> owns = std::get<2>(kind);
    const auto leg = static_cast<float>(leg_of_right_isosceles(triangulation, triangles.front()));
    const std::size_t earlier = runs.size();
    mesh.legs.push_back(leg);
    mesh.extent.add_runs({.size = static_cast<int>(mesh.legs.size()) - 1, .leg = leg, .owns = owns},
                         static_cast<int>(triangles.size()), runs);
    linked.resize(mesh.extent.links);
    for (const Run& run : std::span(runs).subspan(earlier)) {
      for (int k = run.padded() - 1; k >= 0; --k) {
        const int t = triangles[run.first - runs[earlier].first + (k < run.count ? k : 0)];
        result.triangle_numbers[t] = run.first + k;
        for (int i = 0; i < 3; ++i) {
          const int side = triangulation.triangle_sides[t][i];
          if (owns[i]) result.side_numbers[side] = run.start[i] + k;
          if (!owns[i]) linked[run.start[i] + k] = side;
        }
      }
    }
  }
  mesh.tile_sides = {0, mesh.extent.sides};
  for (const int side : linked) mesh.links.push_back(result.side_numbers[side]);
  for (int side = 0; side < triangulation.side_count(); ++side) {
    if (triangulation.on_boundary(side))
      mesh.boundary.push_back(
          {result.side_numbers[side], 0, static_cast<float>(triangulation.side_length(side)), 1});
  }
  return result;
}

}  // namespace tvdenoise::mesh
