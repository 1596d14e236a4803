#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "fem/space.hpp"

namespace tvdenoise::fem {

struct FixedValue {
  int node = 0;
  double value = 0;
};

/// Minimise I_h(u) = int |grad_h u|_epsilon + alpha/2 ||P u - Pi_h g||^2 among the u with the given fixed
/// values. P is Pi_h for Crouzeix-Raviart elements, which gives them an exact dual, and the identity for P1.
struct RofProblem {
  Space space;
  std::vector<double> data;  ///< Pi_h g: one value for each cell.
  double alpha = 1;
  double epsilon = 0;
  std::vector<FixedValue> dirichlet;

  /// |a|_epsilon
  [[nodiscard]] double modulus(mesh::Point a) const { return std::sqrt(dot(a, a) + epsilon * epsilon); }
  /// The weight of ||u - Pi_h u||^2 beside ||Pi_h (u - g)||^2 in the fidelity.
  [[nodiscard]] double variance_weight() const { return space.element == Element::p1 ? 1 : 0; }

  /// Sets the fixed values in `u`. An empty `u` first becomes zero.
  void impose_dirichlet(std::vector<double>& u) const;
  [[nodiscard]] std::vector<bool> fixed_nodes() const;

  [[nodiscard]] double energy(std::span<const double> u) const;
  /// The partial derivatives of the energy, also by the fixed values. Needs epsilon > 0.
  [[nodiscard]] std::vector<double> energy_gradient(std::span<const double> u) const;
};

}  // namespace tvdenoise::fem
