#include "benchmarks/disc.hpp"

#include <algorithm>
#include <utility>

#include "mesh/triangulation.hpp"

namespace tvdenoise::benchmarks {
namespace {

using mesh::Point;

/// The range of t in [0, 1] for which |a + t (b - a)| <= radius. Its ends are equal if there is none.
std::pair<double, double> chord_range(Point a, Point b, double radius) {
  const Point along = b - a;
  const double squared_length = dot(along, along);
  const double nearest = -dot(a, along) / squared_length;
  const double squared_distance = std::pow(cross(a, along), 2) / squared_length;
  const double half = std::sqrt(std::max(radius * radius - squared_distance, 0.0) / squared_length);
  return {std::clamp(nearest - half, 0.0, 1.0), std::clamp(nearest + half, 0.0, 1.0)};
}

double distance_to_triangle(Point point, const mesh::Corners& triangle) {
  if (contains(triangle, point)) return 0;
  double distance = norm(triangle[0] - point);
  for (int i = 0; i < 3; ++i) {
    const Point a = triangle[i] - point;
    const Point b = triangle[mesh::next_corner(i)] - point;
    distance = std::min(distance, norm(a + chord_range(a, b, 0).first * (b - a)));
  }
  return distance;
}

double distance_to_farthest_corner(Point point, const mesh::Corners& triangle) {
  return std::max({norm(triangle[0] - point), norm(triangle[1] - point), norm(triangle[2] - point)});
}

}  // namespace

bool Disc::contains(Point point) const {
  return norm(point - centre) <= radius;
}

bool Disc::circle_crosses(const mesh::Corners& triangle) const {
  return distance_to_triangle(centre, triangle) < radius &&
         distance_to_farthest_corner(centre, triangle) > radius;
}

Overlap Disc::overlap(const mesh::Corners& triangle) const {
  if (!circle_crosses(triangle)) return {contains(centroid(triangle)) ? signed_area(triangle) : 0, {}};

  // Seen from the centre, each side spans a signed region of the disc: a triangle where the side is inside
  // the circle, and a sector where it is outside.
  double area = 0;
  Point moment;  // About the centre.
  const auto add_sector = [&](Point from, Point to) {
    const Point first = from / norm(from);
    const Point last = to / norm(to);
    area += radius * radius / 2 * std::atan2(cross(first, last), dot(first, last));
    moment = moment + std::pow(radius, 3) / 3 * Point{last.y - first.y, first.x - last.x};
  };
  for (int i = 0; i < 3; ++i) {
    const Point a = triangle[i] - centre;
    const Point b = triangle[mesh::next_corner(i)] - centre;
    const auto [begin, end] = chord_range(a, b, radius);
    const mesh::Corners wedge{Point{}, a + begin * (b - a), a + end * (b - a)};
    if (begin > 0) add_sector(a, wedge[1]);
    area += signed_area(wedge);
    moment = moment + signed_area(wedge) * centroid(wedge);
    if (end < 1) add_sector(wedge[2], b);
  }
  return {std::clamp(area, 0.0, signed_area(triangle)), moment - area * (centroid(triangle) - centre)};
}

double Disc::covered_share(Point a, Point b) const {
  const auto [begin, end] = chord_range(a - centre, b - centre, radius);
  return end - begin;
}

}  // namespace tvdenoise::benchmarks
