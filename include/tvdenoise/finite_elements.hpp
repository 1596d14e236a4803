#pragma once

#include <array>
#include <functional>
#include <iosfwd>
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
  /// `error_bound` in the units of MeshOptions::tolerance. If the call did not converge although it had steps
  /// left, no smaller tolerance can be certified.
  double tolerance_reached = 0;
};

/// Throws InvalidOption for a bad alpha or option, and Error for a bad mesh or bad data. It may run on
/// several threads at once, and it does not print.
MeshSolution solve_rof(const MeshProblem& problem, const MeshOptions& options = {});

struct RefinedMesh {
  std::vector<std::array<double, 2>> vertices;  ///< The old ones come first, in their order.
  std::vector<std::array<int, 3>> triangles;    ///< Counter-clockwise.
  std::vector<int> parents;                     ///< For each triangle, the old one that contains it.
};

/// Cuts each marked triangle into four, and others into two or three so that no node hangs (red-green-blue).
/// A triangle's longest side is always cut first, so repeating this does not spoil the angles. Throws Error.
RefinedMesh refine_mesh(const std::vector<std::array<double, 2>>& vertices,
                        const std::vector<std::array<int, 3>>& triangles, const std::vector<int>& marked);

/// What the primal-dual gap is evaluated on. The dual field is always that of the Crouzeix-Raviart solution.
enum class Estimator {
  gap,         ///< The P1 solution, as in the paper.
  gap_global,  ///< The same, with the dual field scaled into the unit ball by one factor.
  gap_local,   ///< The same, with a factor that varies.
  jump,        ///< The Crouzeix-Raviart solution, with its jumps. It gives the best meshes.
};

/// As MeshProblem, but g is a function, and the mesh is only the first.
struct AdaptiveProblem {
  std::vector<std::array<double, 2>> vertices;
  std::vector<std::array<int, 3>> triangles;
  /// It may jump. It is sampled at 64 points of each triangle or more, and 2^18 in all or more.
  std::function<double(double x, double y)> g;
  double alpha = 0;
  /// The P1 solution of the `gap` estimators also asks it for the ends of Dirichlet sides.
  std::function<std::optional<double>(double x, double y)> boundary_value;
};

/// The inherited members apply to each level's solve.
struct AdaptiveOptions : MeshOptions {
  /// The last level is the finest with at most so many.
  int max_vertices = 10000;
  Estimator estimator = Estimator::jump;
  /// The fewest triangles that hold this share of the sum of the indicators are refined.
  double bulk = 0.5;
};

struct AdaptiveLevel {
  std::vector<std::array<double, 2>> vertices;
  std::vector<std::array<int, 3>> triangles;
  std::vector<double> g;  ///< The mean of the data on each triangle.
  MeshSolution solution;  ///< What solve_rof() gives for these.
  /// What is marked by, for each triangle: 2/alpha eta_T^2 + ||g - Pi_h g||_T^2.
  std::vector<double> indicators;
  /// sqrt(2/alpha sum eta_T^2) + ||g - Pi_h g||. With the `gap` estimators, it bounds the L2 error of the P1
  /// solution. With `jump` it does not tend to zero.
  double estimate = 0;
  /// The triangles that are refined next; none on the last level.
  std::vector<int> marked;

  /// For ParaView: u_h at each triangle's own corners, and mean_u_h, g, dual and indicator on the triangles.
  void write_vtu(std::ostream& out) const;
};

/// Solves, estimates, marks and refines. `on_level` sees every level, and the last is returned. Throws as
/// solve_rof() does.
AdaptiveLevel adapt_rof(const AdaptiveProblem& problem, const AdaptiveOptions& options = {},
                        const std::function<void(const AdaptiveLevel&)>& on_level = {});

}  // namespace tvdenoise
