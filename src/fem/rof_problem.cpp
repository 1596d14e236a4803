#include "fem/rof_problem.hpp"

namespace tvdenoise::fem {

void RofProblem::impose_dirichlet(std::vector<double>& u) const {
  u.resize(space.node_count, 0);
  for (const FixedValue& fixed : dirichlet) u[fixed.node] = fixed.value;
}

std::vector<bool> RofProblem::fixed_nodes() const {
  std::vector<bool> is_fixed(space.node_count, false);
  for (const FixedValue& fixed : dirichlet) is_fixed[fixed.node] = true;
  return is_fixed;
}

double RofProblem::energy(std::span<const double> u) const {
  long double sum = 0;  // Line searches compare energies that agree in all but their last digits.
  for (int t = 0; t < space.cell_count(); ++t) {
    const Cell& cell = space.cells[t];
    const double misfit =
        std::pow(space.mean(cell, u) - data[t], 2) + variance_weight() * space.variance(cell, u);
    sum += cell.measure * (modulus(space.gradient(cell, u)) + alpha / 2 * misfit);
  }
  return static_cast<double>(sum);
}

std::vector<double> RofProblem::energy_gradient(std::span<const double> u) const {
  std::vector<double> derivatives(space.node_count, 0);
  const double spread_weight = variance_weight() * space.variance_factor();
  for (int t = 0; t < space.cell_count(); ++t) {
    const Cell& cell = space.cells[t];
    const mesh::Point gradient = space.gradient(cell, u);
    const mesh::Point direction = gradient / modulus(gradient);
    const double mean = space.mean(cell, u);
    for (int i = 0; i < space.nodes_per_cell; ++i) {
      const double misfit =
          (mean - data[t]) / space.nodes_per_cell + spread_weight * (u[cell.nodes[i]] - mean);
      derivatives[cell.nodes[i]] += cell.measure * (dot(direction, cell.basis_gradients[i]) + alpha * misfit);
    }
  }
  return derivatives;
}

}  // namespace tvdenoise::fem
