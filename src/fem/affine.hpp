#pragma once

#include <array>

#include "mesh/triangulation.hpp"

namespace tvdenoise::fem {

/// An affine function on one triangle, by its values at the midpoints of sides 0, 1 and 2.
struct Affine {
  std::array<double, 3> at_side{};

  static Affine from_corners(double a, double b, double c) {
    return {{(b + c) / 2, (c + a) / 2, (a + b) / 2}};
  }

  /// The value at the centroid, which is the projection Pi_h.
  [[nodiscard]] double mean() const { return (at_side[0] + at_side[1] + at_side[2]) / 3; }
  [[nodiscard]] double at_corner(int i) const {
    return at_side[mesh::next_corner(i)] + at_side[mesh::previous_corner(i)] - at_side[i];
  }
  [[nodiscard]] mesh::Point gradient(const mesh::Corners& corners) const;
  [[nodiscard]] double at(const mesh::Corners& corners, mesh::Point point) const {
    return mean() + dot(gradient(corners), point - centroid(corners));
  }
};

/// The outer normal of side i, as long as the side.
inline mesh::Point scaled_normal(const mesh::Corners& corners, int i) {
  const mesh::Point along = corners[mesh::previous_corner(i)] - corners[mesh::next_corner(i)];
  return {along.y, -along.x};
}

inline mesh::Point Affine::gradient(const mesh::Corners& corners) const {
  // Gauss's theorem; the normals sum to zero, and differences keep a constant's gradient exactly zero.
  return ((at_side[1] - at_side[0]) * scaled_normal(corners, 1) +
          (at_side[2] - at_side[0]) * scaled_normal(corners, 2)) /
         signed_area(corners);
}

}  // namespace tvdenoise::fem
