#pragma once

#include <span>
#include <vector>

#include "fem/rof_problem.hpp"

namespace tvdenoise::fem {

/// A Raviart-Thomas field on one triangle: z(x) = mean + divergence/2 (x - centroid).
struct DualPiece {
  mesh::Point centroid;
  mesh::Point mean;
  double divergence = 0;

  [[nodiscard]] mesh::Point at(mesh::Point x) const { return mean + divergence / 2 * (x - centroid); }
};

/// A lowest-order Raviart-Thomas field.
struct RaviartThomas {
  /// For each side, the flux out of its first triangle.
  std::vector<double> fluxes;

  /// The flux out of the triangle through its side i.
  [[nodiscard]] double outflow(const mesh::Triangulation& mesh, int triangle, int i) const;
  [[nodiscard]] DualPiece restrict_to(const mesh::Triangulation& mesh, int triangle) const;
};

/// The dual field z = p + alpha/2 Pi_h (u - g) (x - x_T) of a Crouzeix-Raviart function u, where p stands
/// for grad u / |grad u|_epsilon. At the minimiser its fluxes are continuous and vanish through boundary
/// sides that are not fixed; elsewhere they are averaged and cut off to make them so.
RaviartThomas reconstruct_dual(const mesh::Triangulation& mesh, const RofProblem& problem,
                               std::span<const double> u, std::span<const mesh::Point> p);

/// D_h(z), which no admissible u undercuts: I_h(u) >= D_h(z). It is minus infinity if |Pi_h z| > 1
/// somewhere, or if z has a flux through a boundary side that is not fixed.
double dual_energy(const mesh::Triangulation& mesh, const RofProblem& problem, const RaviartThomas& z);

}  // namespace tvdenoise::fem
