#include "fem/raviart_thomas.hpp"

#include <algorithm>
#include <limits>

namespace tvdenoise::fem {
namespace {

/// Turns a side's flux into the flux out of this triangle, and back.
double outward_sign(const mesh::Triangulation& mesh, int triangle, int side) {
  return mesh.side_triangles[side][0] == triangle ? 1 : -1;
}

}  // namespace

double RaviartThomas::outflow(const mesh::Triangulation& mesh, int triangle, int i) const {
  const int side = mesh.triangle_sides[triangle][i];
  return outward_sign(mesh, triangle, side) * fluxes[side];
}

DualPiece RaviartThomas::restrict_to(const mesh::Triangulation& mesh, int triangle) const {
  const mesh::Corners corners = mesh.corners(triangle);
  const double area = signed_area(corners);
  DualPiece piece{centroid(corners), {}, 0};
  // (x - corner i) / (2 |T|) has flux 1 through side i and none through the others.
  for (int i = 0; i < 3; ++i) {
    const double flux = outflow(mesh, triangle, i);
    piece.mean = piece.mean + flux / (2 * area) * (piece.centroid - corners[i]);
    piece.divergence += flux / area;
  }
  return piece;
}

RaviartThomas reconstruct_dual(const mesh::Triangulation& mesh, const RofProblem& problem,
                               std::span<const double> u, std::span<const mesh::Point> p) {
  RaviartThomas z{std::vector<double>(mesh.side_count(), 0)};
  const std::vector<bool> fixed = problem.fixed_nodes();
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Cell& cell = problem.space.cells[t];
    const double divergence = problem.alpha * (problem.space.mean(cell, u) - problem.data[t]);
    for (int i = 0; i < 3; ++i) {
      const int side = cell.nodes[i];
      const double share = !mesh.on_boundary(side) ? 0.5 : fixed[side] ? 1 : 0;
      const double flux = cell.measure * (dot(p[t], cell.basis_gradients[i]) + divergence / 3);
      z.fluxes[side] += share * outward_sign(mesh, t, side) * flux;
    }
  }
  return z;
}

double dual_energy(const mesh::Triangulation& mesh, const RofProblem& problem, const RaviartThomas& z) {
  constexpr double kInadmissible = -std::numeric_limits<double>::infinity();
  constexpr double kRounding = 1e-12;
  const std::vector<bool> fixed = problem.fixed_nodes();
  for (int side = 0; side < mesh.side_count(); ++side) {
    if (mesh.on_boundary(side) && !fixed[side] && z.fluxes[side] != 0) return kInadmissible;
  }
  double sum = 0;
  for (const FixedValue& side : problem.dirichlet) sum += side.value * z.fluxes[side.node];
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const DualPiece piece = z.restrict_to(mesh, t);
    const double slack = 1 - dot(piece.mean, piece.mean);
    if (slack < -kRounding) return kInadmissible;
    sum += mesh.area(t) * (problem.epsilon * std::sqrt(std::max(slack, 0.0)) -
                           piece.divergence * (problem.data[t] + piece.divergence / (2 * problem.alpha)));
  }
  return sum;
}

}  // namespace tvdenoise::fem
