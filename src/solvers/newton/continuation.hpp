#pragma once

#include "fem/raviart_thomas.hpp"
#include "solvers/newton/descent.hpp"

namespace tvdenoise::solvers {

/// A Crouzeix-Raviart function with an admissible dual field that certifies it.
struct CertifiedSolution {
  std::vector<double> u;
  fem::RaviartThomas z;
  /// sqrt(2 (I_h(u) - D_h(z)) / alpha), which bounds the L2 distance of Pi_h u from the exact minimiser's.
  double error_bound = 0;
  int iterations = 0;
  double epsilon = 0;  ///< Of the problem that u minimises; 0 if the start was good enough.
};

/// Minimises a Crouzeix-Raviart problem with epsilon = 0 and data of order one by Newton's method on ever
/// less regularised ones, until the error bound is within the tolerance or no longer falls.
CertifiedSolution minimise_by_continuation(const mesh::Triangulation& mesh, const fem::RofProblem& problem,
                                           const DescentLimits& stopping);

/// Minimises the problem with this epsilon, by way of the same more regularised ones. Any element will do.
Iterate minimise_down_to(const fem::RofProblem& problem, double epsilon, const DescentLimits& stopping);

}  // namespace tvdenoise::solvers
