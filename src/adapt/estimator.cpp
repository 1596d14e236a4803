#include "adapt/estimator.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "adapt/gap_indicator.hpp"

namespace tvdenoise::adapt {
namespace {

/// The P1 function that multiplies z.
std::vector<double> dual_factor(const mesh::Triangulation& mesh, const fem::RaviartThomas& z,
                                DualScaling scaling) {
  std::vector<double> factor(mesh.vertex_count(), 1);
  if (scaling == DualScaling::none) return factor;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const fem::DualPiece piece = z.restrict_to(mesh, t);
    const double gamma = std::max(1.0, norm(piece.mean)) + std::abs(piece.divergence) * mesh.diameter(t) / 3;
    for (const int vertex : mesh.triangles[t]) factor[vertex] = std::min(factor[vertex], 1 / gamma);
  }
  if (scaling == DualScaling::global) {
    const double least = *std::min_element(factor.begin(), factor.end());
    std::fill(factor.begin(), factor.end(), least);
  }
  return factor;
}

void add_jump_terms(const mesh::Triangulation& mesh, const fem::RofProblem& problem,
                    std::span<const double> u, std::vector<double>& indicators) {
  const std::vector<bool> fixed = problem.fixed_nodes();
  for (int side = 0; side < mesh.side_count(); ++side) {
    const auto [first, second] = mesh.side_triangles[side];
    // The limit from triangle t at the side's first vertex; the second triangle runs through it backwards.
    const auto limit = [&](int t, int (*corner_from_side)(int)) {
      return restrict_to(mesh, problem.space.element, u, t)
          .at_corner(corner_from_side(mesh.local_side(t, side)));
    };
    const double inside = limit(first, mesh::next_corner);
    if (!mesh.on_boundary(side)) {
      const double jump = jump_norm(mesh.side_length(side), inside - limit(second, mesh::previous_corner));
      indicators[first] += jump / 2;
      indicators[second] += jump / 2;
    } else if (fixed[side]) {
      indicators[first] += jump_norm(mesh.side_length(side), inside - u[side]);
    }
  }
}

}  // namespace

DualScaling scaling_of(Estimator estimator) {
  if (estimator == Estimator::gap_global) return DualScaling::global;
  return estimator == Estimator::gap_local ? DualScaling::local : DualScaling::none;
}

std::vector<double> gap_indicators(const mesh::Triangulation& mesh, const fem::RofProblem& problem,
                                   std::span<const double> u, const fem::RaviartThomas& z,
                                   DualScaling scaling) {
  const std::vector<double> factor = dual_factor(mesh, z, scaling);
  std::vector<double> indicators(mesh.triangle_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const mesh::Corners corners = mesh.corners(t);
    const fem::Affine primal = restrict_to(mesh, problem.space.element, u, t);
    const fem::Affine weight = restrict_to(mesh, fem::Element::p1, factor, t);
    const fem::DualPiece dual = z.restrict_to(mesh, t);
    const mesh::Point weight_gradient = weight.gradient(corners);
    // Both the scaled field and the squared residual are quadratic, so the side midpoint rule is exact.
    mesh::Point mean_dual;
    double squared_residual = 0;
    for (int i = 0; i < 3; ++i) {
      const mesh::Point value = dual.at(mesh.side_midpoint(mesh.triangle_sides[t][i]));
      const double divergence = weight.at_side[i] * dual.divergence + dot(weight_gradient, value);
      mean_dual = mean_dual + weight.at_side[i] / 3 * value;
      squared_residual += std::pow(divergence - problem.alpha * (primal.at_side[i] - problem.data[t]), 2) / 3;
    }
    const mesh::Point gradient = primal.gradient(corners);
    indicators[t] = gap_indicator(mesh.area(t), norm(gradient), dot(gradient, mean_dual), squared_residual,
                                  problem.alpha);
  }
  if (problem.space.element == fem::Element::crouzeix_raviart) add_jump_terms(mesh, problem, u, indicators);
  return indicators;
}

double gap_estimate(std::span<const double> squared_indicators, double alpha) {
  return std::sqrt(2 / alpha * std::accumulate(squared_indicators.begin(), squared_indicators.end(), 0.0));
}

ErrorEstimate estimate_error(std::vector<double> squared_gaps, std::span<const double> squared_oscillations,
                             double alpha) {
  const double total =
      gap_estimate(squared_gaps, alpha) +
      std::sqrt(std::accumulate(squared_oscillations.begin(), squared_oscillations.end(), 0.0));
  for (std::size_t t = 0; t < squared_gaps.size(); ++t)
    squared_gaps[t] = 2 / alpha * squared_gaps[t] + squared_oscillations[t];
  return {std::move(squared_gaps), total};
}

}  // namespace tvdenoise::adapt
