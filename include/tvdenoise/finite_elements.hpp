#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "tvdenoise/errors.hpp"

// The ROF model on your own triangulation. With Pi_h the mean on each triangle, solve_rof() minimises
//   I_h(u) = int |grad_h u| + alpha/2 ||Pi_h u - g||^2
// over Crouzeix-Raviart functions: affine on each triangle, continuous at the midpoints of sides.
//
// Later releases add members to these structs, with defaults that keep today's behaviour. Set members by
// name; do not initialise them by position.

namespace tvdenoise {

struct MeshProblem {
  std::vector<std::array<double, 2>> vertices;
  /// Indices of vertices, in either orientation. Triangles may have any shape, but no hanging nodes.
  std::vector<std::array<int, 3>> triangles;
  /// The mean of the data on each triangle.
  std::vector<double> g;
  /// The fidelity, in the units of the vertices and of g. It must be set.
  double alpha = 0;
  /// Asked once for the midpoint of each boundary side. A value is a Dirichlet condition there; std::nullopt,
  /// or no function at all, is the natural (Neumann) condition.
  std::function<std::optional<double>(double x, double y)> boundary_value;
};

struct MeshOptions {
  /// Stop once MeshSolution::error_bound is at most this share of the range of g and the boundary values.
  double tolerance = 1e-3;
  /// Newton steps, each of which factorises a sparse matrix.
  int max_iterations = 500;
  /// Called on the calling thread before each step. Return false to cancel: the call then throws Cancelled.
  std::function<bool()> keep_going;
};

/// Each vector has one entry for each triangle.
struct MeshSolution {
  /// u_h at the midpoint of the side opposite each corner. The mean of the three is Pi_h u_h.
  std::vector<std::array<double, 3>> side_values;
  /// The Raviart-Thomas dual field is z(x) = dual_mean + dual_divergence / 2 (x - centroid). Its normal
  /// component is continuous, and |dual_mean| <= 1.
  std::vector<std::array<double, 2>> dual_mean;
  std::vector<double> dual_divergence;
  /// The squared primal-dual gap indicator, jumps included: refine where it is largest.
  std::vector<double> indicators;

  /// Guaranteed RMS distance of Pi_h u_h from that of the exact minimiser of I_h, in the units of g.
  double error_bound = 0;
  int iterations = 0;
  /// False if MeshOptions::max_iterations or the limits of double precision came before the tolerance.
  bool converged = false;
};

/// Throws InvalidOption for a bad alpha or option, and Error for a bad mesh or bad data. It may run on
/// several threads at once, and it does not print.
MeshSolution solve_rof(const MeshProblem& problem, const MeshOptions& options = {});

}  // namespace tvdenoise
