#include "mesh/isosceles_mesh.hpp"

#include <bit>
#include <cmath>
#include <numeric>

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

}  // namespace

ColouredTriangulation colour_triangulation(const Triangulation& triangulation) {
  const std::vector<int> colours = greedy_colours(triangulation);
  ColouredTriangulation result;
  IsoscelesMesh& mesh = result.mesh;
  std::array<int, IsoscelesMesh::kColours> counts{};
  for (const int colour : colours) result.position.push_back(counts[colour]++);
  for (int colour = 0; colour < IsoscelesMesh::kColours; ++colour) {
    mesh.colour_begin[colour + 1] = mesh.colour_begin[colour] + IsoscelesMesh::aligned(counts[colour]);
  }
  for (int t = 0; t < triangulation.triangle_count(); ++t)
    result.position[t] += mesh.colour_begin[colours[t]];

  mesh.leg.assign(mesh.size(), 0.0F);
  mesh.across.resize(3 * static_cast<std::size_t>(mesh.size()));
  std::iota(mesh.across.begin(), mesh.across.end(), 0);
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    mesh.leg[result.position[t]] = static_cast<float>(leg_of_right_isosceles(triangulation, t));
    for (int side = 0; side < 3; ++side) {
      const int slot = mesh.slot(result.position[t], side);
      const int neighbour = triangulation.neighbour(t, side);
      if (neighbour == kNoTriangle) {
        mesh.across[slot] = 3 * mesh.size() + static_cast<int>(mesh.boundary.size());
        mesh.boundary.push_back(slot);
      } else {
        mesh.across[slot] =
            mesh.slot(result.position[neighbour],
                      triangulation.local_side(neighbour, triangulation.triangle_sides[t][side]));
      }
    }
  }
  return result;
}

}  // namespace tvdenoise::mesh
