#pragma once

#include "mesh/point.hpp"

namespace tvdenoise::benchmarks {

/// The part of a triangle that lies in a disc.
struct Overlap {
  double area = 0;
  /// The integral of x - x_T over it, where x_T is the triangle's centroid.
  mesh::Point moment;
};

/// A closed disc, with exact integrals over its intersections with triangles and segments.
struct Disc {
  mesh::Point centre;
  double radius = 0;

  [[nodiscard]] bool contains(mesh::Point point) const;
  /// Whether the circle runs through the inside of the triangle; to touch it is not enough.
  [[nodiscard]] bool circle_crosses(const mesh::Corners& triangle) const;
  [[nodiscard]] Overlap overlap(const mesh::Corners& triangle) const;
  /// The share of the segment from a to b that lies in the disc.
  [[nodiscard]] double covered_share(mesh::Point a, mesh::Point b) const;
};

}  // namespace tvdenoise::benchmarks
