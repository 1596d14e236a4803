#include "mesh/triangulation.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace tvdenoise::mesh {
namespace {

/// A half side is side i of triangle t, numbered 3 t + i.
std::array<int, 2> half_side_ends(const std::vector<std::array<int, 3>>& triangles, int half) {
  const auto& corners = triangles[half / 3];
  return {corners[next_corner(half % 3)], corners[previous_corner(half % 3)]};
}

/// For each half side, the first half side with the same ends, which may be itself.
std::vector<int> first_half_sides(const std::vector<std::array<int, 3>>& triangles, int vertex_count) {
  const int half_count = 3 * static_cast<int>(triangles.size());
  // Counting sort by the lower end; it keeps the half sides of one vertex in ascending order.
  std::vector<int> position(vertex_count + 1, 0);
  for (int half = 0; half < half_count; ++half) {
    const auto [a, b] = half_side_ends(triangles, half);
    ++position[std::min(a, b) + 1];
  }
  std::partial_sum(position.begin(), position.end(), position.begin());
  struct Entry {
    int half;
    int upper;
  };
  std::vector<Entry> sorted(half_count);
  for (int half = 0; half < half_count; ++half) {
    const auto [a, b] = half_side_ends(triangles, half);
    sorted[position[std::min(a, b)]++] = {half, std::max(a, b)};
  }

  std::vector<int> first(half_count);
  std::vector<int> entry_reaching(vertex_count, -1);  // Entries before the vertex's own run are stale.
  for (int lower = 0, begin = 0; lower < vertex_count; begin = position[lower++]) {
    for (int k = begin; k < position[lower]; ++k) {
      int& earliest = entry_reaching[sorted[k].upper];
      if (earliest < begin) earliest = k;
      first[sorted[k].half] = sorted[earliest].half;
    }
  }
  return first;
}

/// A node that hangs on a side makes that side and its pieces look like boundary: two boundary sides then
/// leave one vertex in the same direction, one longer than the other. (The banks of a slit are equally long.)
std::string find_hanging_node(const Triangulation& mesh) {
  std::vector<std::array<int, 2>> spokes;
  for (int side = 0; side < mesh.side_count(); ++side) {
    if (!mesh.on_boundary(side)) continue;
    const auto [a, b] = mesh.side_vertices[side];
    spokes.push_back({a, b});
    spokes.push_back({b, a});
  }
  std::sort(spokes.begin(), spokes.end());
  constexpr double kRounding = 1e-9;
  for (std::size_t i = 0; i < spokes.size(); ++i) {
    const Point hub = mesh.vertices[spokes[i][0]];
    for (std::size_t j = i + 1; j < spokes.size() && spokes[j][0] == spokes[i][0]; ++j) {
      const Point a = mesh.vertices[spokes[i][1]] - hub;
      const Point b = mesh.vertices[spokes[j][1]] - hub;
      if (std::abs(cross(a, b)) < kRounding * dot(a, b) && norm(a - b) > kRounding * norm(a)) {
        return "vertex " + std::to_string(spokes[norm(a) < norm(b) ? i : j][1]) +
               " lies inside a side of another triangle (a hanging node)";
      }
    }
  }
  return {};
}

}  // namespace

Triangulation::Triangulation(std::vector<Point> points, std::vector<std::array<int, 3>> corner_indices)
    : vertices(std::move(points)), triangles(std::move(corner_indices)), triangle_sides(triangles.size()) {
  const std::vector<int> first = first_half_sides(triangles, vertex_count());
  const std::size_t expected_sides = vertices.size() + triangles.size();  // Euler's formula.
  side_vertices.reserve(expected_sides);
  side_triangles.reserve(expected_sides);
  for (int half = 0; half < 3 * triangle_count(); ++half) {
    int& side = triangle_sides[half / 3][half % 3];
    if (first[half] == half) {
      side = side_count();
      side_vertices.push_back(half_side_ends(triangles, half));
      side_triangles.push_back({half / 3, kNoTriangle});
    } else {
      side = triangle_sides[first[half] / 3][first[half] % 3];
      side_triangles[side][1] = half / 3;
    }
  }
}

double Triangulation::diameter(int triangle) const {
  const auto& [a, b, c] = triangle_sides[triangle];
  return std::max({side_length(a), side_length(b), side_length(c)});
}

std::string find_defect(const Triangulation& mesh) {
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (!(mesh.area(t) > 0)) return "triangle " + std::to_string(t) + " has no positive area";
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int i = 0; i < 3; ++i) {
      const int side = mesh.triangle_sides[t][i];
      const auto [first, second] = mesh.side_triangles[side];
      if (t == first) continue;
      // The second triangle runs through the side backwards, and there is no room for a third.
      const bool backwards = mesh.triangles[t][next_corner(i)] == mesh.side_vertices[side][1];
      if (t != second || !backwards) {
        return "triangles " + std::to_string(backwards ? second : first) + " and " + std::to_string(t) +
               " overlap";
      }
    }
  }
  return find_hanging_node(mesh);
}

Triangulation two_triangle_rectangle(Point lower_left, Point upper_right) {
  return {{lower_left, {upper_right.x, lower_left.y}, upper_right, {lower_left.x, upper_right.y}},
          {{1, 2, 0}, {3, 0, 2}}};
}

Triangulation four_triangle_rectangle(Point lower_left, Point upper_right) {
  std::vector<Point> points = two_triangle_rectangle(lower_left, upper_right).vertices;
  points.push_back(midpoint(lower_left, upper_right));
  return {std::move(points), {{4, 0, 1}, {4, 1, 2}, {4, 2, 3}, {4, 3, 0}}};
}

}  // namespace tvdenoise::mesh
