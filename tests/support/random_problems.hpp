#pragma once

#include "fem/rof_problem.hpp"
#include "support/random_meshes.hpp"

namespace tvdenoise::test {

/// A noisy step. If asked, the boundary left of the origin gets random Dirichlet values.
inline fem::RofProblem random_problem(const mesh::Triangulation& mesh, fem::Element element, double epsilon,
                                      bool with_dirichlet, std::mt19937& random) {
  fem::RofProblem problem{
      fem::Space(mesh, element), random_values(mesh.triangles.size(), random), 8, epsilon, {}};
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    problem.data[t] = 0.3 * problem.data[t] + (centroid(mesh.corners(t)).y > 0.2 ? 1 : 0);
  }
  for (int side = 0; side < mesh.side_count() && with_dirichlet; ++side) {
    if (!mesh.on_boundary(side) || mesh.side_midpoint(side).x > 0) continue;
    const int node = element == fem::Element::p1 ? mesh.side_vertices[side][0] : side;
    problem.dirichlet.push_back({node, 0.2 * random_values(1, random)[0]});
  }
  return problem;
}

/// ||Pi_h (a - b)||
inline double projected_distance(const fem::Space& space, std::span<const double> a,
                                 std::span<const double> b) {
  double sum = 0;
  for (const fem::Cell& cell : space.cells) {
    sum += cell.measure * std::pow(space.mean(cell, a) - space.mean(cell, b), 2);
  }
  return std::sqrt(sum);
}

}  // namespace tvdenoise::test
