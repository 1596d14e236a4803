#pragma once

#include <array>
#include <cmath>

namespace tvdenoise::mesh {

/// A point or a vector of the plane.
struct Point {
  double x = 0;
  double y = 0;

  friend bool operator==(Point, Point) = default;
};

inline Point operator+(Point a, Point b) {
  return {a.x + b.x, a.y + b.y};
}
inline Point operator-(Point a, Point b) {
  return {a.x - b.x, a.y - b.y};
}
inline Point operator*(double factor, Point a) {
  return {factor * a.x, factor * a.y};
}
inline Point operator/(Point a, double divisor) {
  return {a.x / divisor, a.y / divisor};
}
inline double dot(Point a, Point b) {
  return a.x * b.x + a.y * b.y;
}
inline double cross(Point a, Point b) {
  return a.x * b.y - a.y * b.x;
}
inline double norm(Point a) {
  return std::sqrt(dot(a, a));
}
inline Point midpoint(Point a, Point b) {
  return 0.5 * (a + b);
}

using Corners = std::array<Point, 3>;

/// Positive for counter-clockwise corners.
inline double signed_area(const Corners& corners) {
  return 0.5 * cross(corners[1] - corners[0], corners[2] - corners[0]);
}
inline Point centroid(const Corners& corners) {
  return (corners[0] + corners[1] + corners[2]) / 3;
}
/// Whether the closed, counter-clockwise triangle holds the point. Rounding opens no gap between neighbours.
inline bool contains(const Corners& corners, Point point) {
  const Corners seen{corners[0] - point, corners[1] - point, corners[2] - point};
  const auto turns_left = [](Point a, Point b) { return a.x * b.y >= a.y * b.x; };
  return turns_left(seen[0], seen[1]) && turns_left(seen[1], seen[2]) && turns_left(seen[2], seen[0]);
}

}  // namespace tvdenoise::mesh
