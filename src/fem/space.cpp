#include "fem/space.hpp"

#include <cmath>

namespace tvdenoise::fem {
namespace {

const std::array<int, 3>& nodes_of(const mesh::Triangulation& mesh, Element element, int triangle) {
  return element == Element::p1 ? mesh.triangles[triangle] : mesh.triangle_sides[triangle];
}

int node_count_of(const mesh::Triangulation& mesh, Element element) {
  return element == Element::p1 ? mesh.vertex_count() : mesh.side_count();
}

Affine from_node_values(Element element, const std::array<double, 3>& values) {
  return element == Element::p1 ? Affine::from_corners(values[0], values[1], values[2]) : Affine{values};
}

}  // namespace

Space::Space(const mesh::Triangulation& mesh, Element kind)
    : element(kind), nodes_per_cell(3), node_count(node_count_of(mesh, kind)), cells(mesh.triangles.size()) {
  for (int t = 0; t < cell_count(); ++t) {
    cells[t].measure = mesh.area(t);
    cells[t].nodes = nodes_of(mesh, element, t);
    for (int i = 0; i < 3; ++i) {
      std::array<double, 3> basis{};
      basis[i] = 1;
      cells[t].basis_gradients[i] = from_node_values(element, basis).gradient(mesh.corners(t));
    }
  }
}

Space::Space(std::span<const double> grid) : nodes_per_cell(2), node_count(static_cast<int>(grid.size())) {
  for (int left = 0; left + 1 < node_count; ++left) {
    const double length = grid[left + 1] - grid[left];
    cells.push_back({length, {left, left + 1, 0}, {{{-1 / length, 0}, {1 / length, 0}, {}}}});
  }
}

double Space::measure() const {
  double sum = 0;
  for (const Cell& cell : cells) sum += cell.measure;
  return sum;
}

double Space::variance(const Cell& cell, std::span<const double> u) const {
  const double centre = mean(cell, u);
  double sum = 0;
  for (int i = 0; i < nodes_per_cell; ++i) sum += std::pow(u[cell.nodes[i]] - centre, 2);
  return variance_factor() * sum;
}

double Space::l2_norm(std::span<const double> u) const {
  double sum = 0;
  for (const Cell& cell : cells) sum += cell.measure * (std::pow(mean(cell, u), 2) + variance(cell, u));
  return std::sqrt(sum);
}

double Space::gradient_scale(std::span<const double> u) const {
  double sum = 0;
  for (const Cell& cell : cells) {
    for (int i = 0; i < nodes_per_cell; ++i) {
      const mesh::Point term = u[cell.nodes[i]] * cell.basis_gradients[i];
      sum += cell.measure * (std::abs(term.x) + std::abs(term.y));
    }
  }
  return sum;
}

Affine restrict_to(const mesh::Triangulation& mesh, Element element, std::span<const double> u,
                   int triangle) {
  const auto& [a, b, c] = nodes_of(mesh, element, triangle);
  return from_node_values(element, {u[a], u[b], u[c]});
}

std::vector<double> prolong(const mesh::Triangulation& coarse, const mesh::Refinement& fine, Element element,
                            std::span<const double> u) {
  std::vector<double> values(node_count_of(fine.mesh, element), 0);
  std::vector<int> limits(values.size(), 0);
  for (int t = 0; t < fine.mesh.triangle_count(); ++t) {
    const Affine piece = restrict_to(coarse, element, u, fine.parent[t]);
    for (const int node : nodes_of(fine.mesh, element, t)) {
      const mesh::Point at =
          element == Element::p1 ? fine.mesh.vertices[node] : fine.mesh.side_midpoint(node);
      values[node] += (piece.at(coarse.corners(fine.parent[t]), at) - values[node]) / ++limits[node];
    }
  }
  return values;
}

}  // namespace tvdenoise::fem
