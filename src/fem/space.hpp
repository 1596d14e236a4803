#pragma once

#include <array>
#include <span>
#include <vector>

#include "fem/affine.hpp"
#include "mesh/red_green_blue.hpp"

namespace tvdenoise::fem {

enum class Element {
  crouzeix_raviart,  ///< One unknown for each side: the value at its midpoint.
  p1,                ///< One unknown for each vertex.
};

/// A triangle, or an interval of the x axis, which uses the first two entries of each array.
struct Cell {
  double measure = 0;
  std::array<int, 3> nodes{};
  std::array<mesh::Point, 3> basis_gradients{};
};

/// Piecewise affine functions, each a vector of its values at the nodes. This is all that the energy and
/// its minimisers need to know of the mesh, the element and the dimension.
struct Space {
  Space() = default;
  Space(const mesh::Triangulation& mesh, Element kind);
  /// P1 on the intervals between ascending points.
  explicit Space(std::span<const double> grid);

  Element element = Element::p1;
  int nodes_per_cell = 0;
  int node_count = 0;
  std::vector<Cell> cells;

  [[nodiscard]] int cell_count() const { return static_cast<int>(cells.size()); }
  /// Of the whole domain.
  [[nodiscard]] double measure() const;

  /// Pi_h u on the cell.
  [[nodiscard]] double mean(const Cell& cell, std::span<const double> u) const {
    double sum = 0;
    for (int i = 0; i < nodes_per_cell; ++i) sum += u[cell.nodes[i]];
    return sum / nodes_per_cell;
  }
  [[nodiscard]] mesh::Point gradient(const Cell& cell, std::span<const double> u) const {
    mesh::Point sum;  // Of differences, so that a large constant adds no rounding error.
    for (int i = 1; i < nodes_per_cell; ++i) {
      sum = sum + (u[cell.nodes[i]] - u[cell.nodes[0]]) * cell.basis_gradients[i];
    }
    return sum;
  }
  /// The mean of (u - Pi_h u)^2 over a cell is this factor times its sum over the cell's nodes.
  [[nodiscard]] double variance_factor() const {
    return element == Element::p1 ? 1.0 / (nodes_per_cell * (nodes_per_cell + 1)) : 1.0 / 3;
  }
  /// The mean of (u - Pi_h u)^2 over the cell.
  [[nodiscard]] double variance(const Cell& cell, std::span<const double> u) const;
  [[nodiscard]] double l2_norm(std::span<const double> u) const;
  /// The integral of |grad u| if none of its terms cancelled. Its rounding error is relative to this.
  [[nodiscard]] double gradient_scale(std::span<const double> u) const;
};

/// The piece of a function on one triangle.
Affine restrict_to(const mesh::Triangulation& mesh, Element element, std::span<const double> u, int triangle);

/// The function on the refined mesh. Where it jumps at a node, the node gets the mean of the limits.
std::vector<double> prolong(const mesh::Triangulation& coarse, const mesh::Refinement& fine, Element element,
                            std::span<const double> u);

}  // namespace tvdenoise::fem
