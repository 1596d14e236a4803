#include "api/finite_elements.hpp"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "adapt/estimator.hpp"

namespace tvdenoise {
namespace api {
namespace {

void validate_mesh_settings(const MeshProblem& problem, const MeshOptions& options) {
  if (!(problem.alpha > 0) || !std::isfinite(problem.alpha)) {
    throw InvalidOption("alpha", "must be set to a positive number");
  }
  if (!(options.tolerance > 0)) throw InvalidOption("tolerance", "must be positive");
  if (options.max_iterations < 1) throw InvalidOption("max_iterations", "must be at least 1");
}

fem::RofProblem checked_problem(const mesh::Triangulation& mesh, const MeshProblem& given) {
  if (given.g.size() != given.triangles.size()) {
    throw Error("g has " + std::to_string(given.g.size()) + " values, but needs one for each of the " +
                std::to_string(given.triangles.size()) + " triangles");
  }
  for (std::size_t t = 0; t < given.g.size(); ++t) {
    if (!std::isfinite(given.g[t])) throw Error("g is not finite on triangle " + std::to_string(t));
  }
  fem::RofProblem problem{fem::Space(mesh, fem::Element::crouzeix_raviart), given.g, given.alpha, 0, {}};
  for (int side = 0; side < mesh.side_count() && given.boundary_value; ++side) {
    if (!mesh.on_boundary(side)) continue;
    const mesh::Point at = mesh.side_midpoint(side);
    const std::optional<double> value = given.boundary_value(at.x, at.y);
    if (!value) continue;
    if (!std::isfinite(*value)) {
      throw Error("the boundary value between vertices " + std::to_string(mesh.side_vertices[side][0]) +
                  " and " + std::to_string(mesh.side_vertices[side][1]) + " is not finite");
    }
    problem.dirichlet.push_back({side, *value});
  }
  return problem;
}

/// Maps the data into [-1/2, 1/2]. The minimiser follows, the dual field stays, and energies shrink by the
/// scale.
ValueRange normalise_data(fem::RofProblem& problem) {
  std::vector<double> values = problem.data;
  for (const fem::FixedValue& fixed : problem.dirichlet) values.push_back(fixed.value);
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const ValueRange range{*low / 2 + *high / 2, *high > *low ? *high - *low : 1};
  for (double& value : problem.data) value = (value - range.offset) / range.scale;
  for (fem::FixedValue& fixed : problem.dirichlet) fixed.value = (fixed.value - range.offset) / range.scale;
  problem.alpha *= range.scale;
  if (!std::isnormal(problem.alpha * problem.space.measure())) {
    throw Error("alpha, g and the vertices together exceed the range of doubles: rescale them");
  }
  return range;
}

}  // namespace

mesh::Triangulation checked_triangulation(const Vertices& vertices, const Triangles& given) {
  if (given.empty()) throw Error("the mesh has no triangles");
  constexpr std::size_t kMaxCount = std::numeric_limits<int>::max() / 9;
  if (std::max(given.size(), vertices.size()) > kMaxCount) {
    throw Error("the mesh has more than " + std::to_string(kMaxCount) + " triangles or vertices");
  }
  std::vector<mesh::Point> points;
  for (const auto& [x, y] : vertices) {
    if (!std::isfinite(x) || !std::isfinite(y)) {
      throw Error("vertex " + std::to_string(points.size()) + " is not finite");
    }
    points.push_back({x, y});
  }
  std::vector<std::array<int, 3>> triangles = given;
  for (std::size_t t = 0; t < triangles.size(); ++t) {
    for (const int corner : triangles[t]) {
      if (corner >= 0 && corner < static_cast<int>(points.size())) continue;
      throw Error("triangle " + std::to_string(t) + " uses vertex " + std::to_string(corner) +
                  ", but there are " + std::to_string(points.size()) + " vertices, numbered from 0");
    }
    auto& [a, b, c] = triangles[t];
    if (mesh::signed_area({points[a], points[b], points[c]}) < 0) std::swap(b, c);
  }
  mesh::Triangulation mesh(std::move(points), std::move(triangles));
  if (const std::string defect = find_defect(mesh); !defect.empty()) {
    throw Error("the mesh is not a conforming triangulation: " + defect);
  }
  return mesh;
}

SolvedMesh solve_on_mesh(const mesh::Triangulation& mesh, const MeshProblem& problem,
                         const MeshOptions& options) {
  validate_mesh_settings(problem, options);
  fem::RofProblem discrete = checked_problem(mesh, problem);
  const ValueRange range = normalise_data(discrete);
  const double root_area = std::sqrt(discrete.space.measure());
  const solvers::DescentLimits stopping{options.tolerance * root_area, options.max_iterations,
                                        options.keep_going};
  solvers::CertifiedSolution found = minimise_by_continuation(mesh, discrete, stopping);

  MeshSolution solution;
  solution.error_bound = range.scale * found.error_bound / root_area;
  solution.tolerance_reached = found.error_bound / root_area;
  solution.iterations = found.iterations;
  solution.converged = found.error_bound <= stopping.tolerance;
  solution.indicators = adapt::gap_indicators(mesh, discrete, found.u, found.z, adapt::DualScaling::none);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    solution.indicators[t] *= range.scale;
    std::array<double, 3> values = restrict_to(mesh, discrete.space.element, found.u, t).at_side;
    for (double& value : values) value = range.offset + range.scale * value;
    if (mesh.triangles[t] != problem.triangles[t]) std::swap(values[1], values[2]);
    solution.side_values.push_back(values);
    const fem::DualPiece dual = found.z.restrict_to(mesh, t);
    solution.dual_mean.push_back({dual.mean.x, dual.mean.y});
    solution.dual_divergence.push_back(dual.divergence);
  }
  return {std::move(solution), std::move(discrete), range, std::move(found)};
}

}  // namespace api

MeshSolution solve_rof(const MeshProblem& problem, const MeshOptions& options) {
  return api::solve_on_mesh(api::checked_triangulation(problem.vertices, problem.triangles), problem, options)
      .solution;
}

RefinedMesh refine_mesh(const api::Vertices& vertices, const api::Triangles& triangles,
                        const std::vector<int>& marked) {
  mesh::Triangulation coarse = api::checked_triangulation(vertices, triangles);
  for (const int t : marked) {
    if (t >= 0 && t < coarse.triangle_count()) continue;
    throw Error("marked names triangle " + std::to_string(t) + ", but there are " +
                std::to_string(triangles.size()) + ", numbered from 0");
  }
  // The longest side becomes the reference side.
  for (int t = 0; t < coarse.triangle_count(); ++t) {
    const auto& sides = coarse.triangle_sides[t];
    const auto longest =
        std::ranges::max_element(sides, {}, [&](int side) { return coarse.side_length(side); });
    auto& corners = coarse.triangles[t];
    std::rotate(corners.begin(), corners.begin() + (longest - sides.begin()), corners.end());
  }
  mesh::Refinement fine =
      mesh::refine_red_green_blue({std::move(coarse.vertices), std::move(coarse.triangles)}, marked);
  RefinedMesh refined{{}, std::move(fine.mesh.triangles), std::move(fine.parent)};
  for (const mesh::Point vertex : fine.mesh.vertices) refined.vertices.push_back({vertex.x, vertex.y});
  return refined;
}

}  // namespace tvdenoise
