#pragma once

#include <span>
#include <vector>

#include "fem/raviart_thomas.hpp"
#include "tvdenoise/finite_elements.hpp"

namespace tvdenoise::adapt {

/// A discrete dual field obeys |z| <= 1 only at the centroids. Dividing it by at least
///   gamma_T = max(1, |Pi_h z|) + |div z| h_T / 3
/// on each triangle makes it obey everywhere, and the estimator a guaranteed bound.
enum class DualScaling {
  none,
  global,  ///< By the largest gamma_T.
  local,   ///< By a continuous function: its inverse is P1, the least 1 / gamma_T around each vertex.
};

DualScaling scaling_of(Estimator estimator);

/// The squared primal-dual gap indicator eta_T^2 of each triangle, for a function u of the problem's space.
/// A Crouzeix-Raviart function adds the L1 norms of its jumps: each triangle takes half of those inside the
/// domain and all of those against Dirichlet values.
std::vector<double> gap_indicators(const mesh::Triangulation& mesh, const fem::RofProblem& problem,
                                   std::span<const double> u, const fem::RaviartThomas& z,
                                   DualScaling scaling);

/// sqrt(2/alpha sum eta_T^2): the estimate of the L2 distance to the exact minimiser for the data Pi_h g.
double gap_estimate(std::span<const double> squared_indicators, double alpha);

struct ErrorEstimate {
  std::vector<double> indicators;  ///< 2/alpha eta_T^2 + ||g - Pi_h g||_T^2
  double total = 0;                ///< The gap estimate plus ||g - Pi_h g||.
};

/// From the eta_T^2 and the ||g - Pi_h g||_T^2.
ErrorEstimate estimate_error(std::vector<double> squared_gaps, std::span<const double> squared_oscillations,
                             double alpha);

}  // namespace tvdenoise::adapt
