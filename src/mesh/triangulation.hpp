#pragma once

#include <array>
#include <string>
#include <vector>

#include "mesh/point.hpp"

namespace tvdenoise::mesh {

/// Stands for the triangle beyond a boundary side.
inline constexpr int kNoTriangle = -1;

/// Side i of a triangle runs from corner next_corner(i) to corner previous_corner(i).
constexpr int next_corner(int corner) {
  return corner == 2 ? 0 : corner + 1;
}
constexpr int previous_corner(int corner) {
  return corner == 0 ? 2 : corner - 1;
}

/// A conforming triangle mesh as flat arrays. Triangles have positive signed area (counter-clockwise when y
/// points up). Side i is opposite corner i. Side 0 is the reference side, which refinement splits first: the
/// hypotenuse on right isosceles meshes.
struct Triangulation {
  Triangulation() = default;
  /// Finds the sides in linear time and numbers them in the order in which the triangles first use them.
  /// The corners must be valid indices; find_defect() checks everything else.
  Triangulation(std::vector<Point> points, std::vector<std::array<int, 3>> corner_indices);

  std::vector<Point> vertices;
  std::vector<std::array<int, 3>> triangles;
  std::vector<std::array<int, 3>> triangle_sides;
  /// In the direction in which the side's first triangle runs through it.
  std::vector<std::array<int, 2>> side_vertices;
  /// The triangle with the lower index first; the second is kNoTriangle on the boundary.
  std::vector<std::array<int, 2>> side_triangles;

  [[nodiscard]] int vertex_count() const { return static_cast<int>(vertices.size()); }
  [[nodiscard]] int triangle_count() const { return static_cast<int>(triangles.size()); }
  [[nodiscard]] int side_count() const { return static_cast<int>(side_vertices.size()); }

  [[nodiscard]] Corners corners(int triangle) const {
    const auto& [a, b, c] = triangles[triangle];
    return {vertices[a], vertices[b], vertices[c]};
  }
  [[nodiscard]] double area(int triangle) const { return signed_area(corners(triangle)); }
  /// The length of the longest side.
  [[nodiscard]] double diameter(int triangle) const;
  /// The triangle across side i, or kNoTriangle.
  [[nodiscard]] int neighbour(int triangle, int i) const {
    const auto& [first, second] = side_triangles[triangle_sides[triangle][i]];
    return first == triangle ? second : first;
  }
  /// Which of the triangle's three sides this is.
  [[nodiscard]] int local_side(int triangle, int side) const {
    const auto& sides = triangle_sides[triangle];
    return sides[0] == side ? 0 : sides[1] == side ? 1 : 2;
  }

  [[nodiscard]] bool on_boundary(int side) const { return side_triangles[side][1] == kNoTriangle; }
  [[nodiscard]] Point side_midpoint(int side) const {
    return midpoint(vertices[side_vertices[side][0]], vertices[side_vertices[side][1]]);
  }
  [[nodiscard]] double side_length(int side) const {
    return norm(vertices[side_vertices[side][1]] - vertices[side_vertices[side][0]]);
  }
};

/// Describes the first flaw: a triangle without positive area, triangles that overlap at a side, or a
/// hanging node. Empty if there is none.
std::string find_defect(const Triangulation& mesh);

/// A rectangle cut along its rising diagonal, which is the reference side of both halves.
Triangulation two_triangle_rectangle(Point lower_left, Point upper_right);
/// A rectangle cut along both diagonals; its own sides are the reference sides.
Triangulation four_triangle_rectangle(Point lower_left, Point upper_right);

}  // namespace tvdenoise::mesh
