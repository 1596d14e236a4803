#include "benchmarks/disc_example.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace tvdenoise::benchmarks {
namespace {

/// The inverse of x -> Q x + b, which takes the domain to the plane in which the pair is symmetric.
mesh::Point from_symmetric_plane(mesh::Point y) {
  constexpr double kAngle = 70 * std::numbers::pi / 180;
  const mesh::Point rotated = y - mesh::Point{0.1, 0};
  return {std::cos(kAngle) * rotated.x + std::sin(kAngle) * rotated.y,
          std::cos(kAngle) * rotated.y - std::sin(kAngle) * rotated.x};
}

std::optional<int> triangle_around(const mesh::Triangulation& mesh, mesh::Point x) {
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (contains(mesh.corners(t), x)) return t;
  }
  return std::nullopt;
}

}  // namespace

DiscExample::DiscExample(double alpha, std::vector<SignedDisc> discs)
    : alpha_(alpha), discs_(std::move(discs)), height_(1 - 2 / (alpha * discs_[0].radius)) {}

DiscExample DiscExample::single(double alpha, double radius) {
  return {alpha, {{{{0, 0}, radius}, 1}}};
}

DiscExample DiscExample::touching_pair(double alpha, double radius) {
  return {
      alpha,
      {{{from_symmetric_plane({radius, 0}), radius}, 1}, {{from_symmetric_plane({-radius, 0}), radius}, -1}}};
}

mesh::Triangulation DiscExample::initial_mesh() const {
  return (discs_.size() == 1 ? mesh::two_triangle_rectangle : mesh::four_triangle_rectangle)({-1, -1},
                                                                                             {1, 1});
}

std::vector<int> DiscExample::triangles_on_jump(const mesh::Triangulation& mesh) const {
  std::vector<int> found;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const auto crosses = [&](const Disc& disc) { return disc.circle_crosses(mesh.corners(t)); };
    if (std::any_of(discs_.begin(), discs_.end(), crosses)) found.push_back(t);
  }
  return found;
}

DiscExample::Integrals DiscExample::integrate(const mesh::Corners& triangle) const {
  Integrals sum;
  for (const SignedDisc& disc : discs_) {
    const Overlap overlap = disc.overlap(triangle);
    sum.of_g += disc.sign * overlap.area;
    sum.of_g_squared += overlap.area;
    sum.of_g_times_offset = sum.of_g_times_offset + disc.sign * overlap.moment;
  }
  return sum;
}

fem::RofProblem DiscExample::discretise(const mesh::Triangulation& mesh, fem::Element element,
                                        double epsilon) const {
  fem::RofProblem problem{fem::Space(mesh, element), {}, alpha_, epsilon, {}};
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    problem.data.push_back(integrate(mesh.corners(t)).of_g / mesh.area(t));
  }
  for (int side = 0; side < mesh.side_count(); ++side) {
    if (!mesh.on_boundary(side)) continue;
    const auto [a, b] = mesh.side_vertices[side];  // Each boundary vertex starts one side.
    const bool at_vertex = element == fem::Element::p1;
    double g = 0;
    for (const SignedDisc& disc : discs_) {
      g += disc.sign * (at_vertex ? static_cast<double>(disc.contains(mesh.vertices[a]))
                                  : disc.covered_share(mesh.vertices[a], mesh.vertices[b]));
    }
    problem.dirichlet.push_back({at_vertex ? a : side, height_ * g});
  }
  return problem;
}

std::vector<double> DiscExample::squared_oscillations(const mesh::Triangulation& mesh) const {
  std::vector<double> oscillations(mesh.triangle_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Integrals integrals = integrate(mesh.corners(t));
    oscillations[t] = std::max(integrals.of_g_squared - integrals.of_g * integrals.of_g / mesh.area(t), 0.0);
  }
  return oscillations;
}

Errors DiscExample::errors(const mesh::Triangulation& mesh, fem::Element element,
                           std::span<const double> u_h) const {
  const fem::Space space(mesh, element);
  const std::vector<double> oscillations = squared_oscillations(mesh);
  // The error splits orthogonally into its projection and the difference of u - Pi_h u and u_h - Pi_h u_h.
  double projected = 0;
  double remainder = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const fem::Cell& cell = space.cells[t];
    const Integrals integrals = integrate(mesh.corners(t));
    projected += cell.measure * std::pow(height_ * integrals.of_g / cell.measure - space.mean(cell, u_h), 2);
    remainder += height_ * height_ * oscillations[t] + cell.measure * space.variance(cell, u_h) -
                 2 * height_ * dot(space.gradient(cell, u_h), integrals.of_g_times_offset);
  }
  return {std::sqrt(projected + remainder), std::sqrt(projected)};
}

std::optional<double> DiscExample::difference_quotient(const mesh::Triangulation& mesh,
                                                       const fem::RaviartThomas& z, double h_min) const {
  // The diameters of right isosceles triangles lie at least this factor apart.
  constexpr double kNextDiameter = std::numbers::sqrt2;
  const double radius = discs_[0].radius;
  for (double x = h_min; discs_.size() == 2 && x <= radius; x *= kNextDiameter) {
    const double y = std::sqrt(x * (2 * radius - x));
    const mesh::Point right = from_symmetric_plane({x, y});
    const mesh::Point left = from_symmetric_plane({-x, y});
    const std::optional<int> at_right = triangle_around(mesh, right);
    const std::optional<int> at_left = triangle_around(mesh, left);
    if (!at_right || !at_left) break;
    if (std::max(mesh.diameter(*at_right), mesh.diameter(*at_left)) > x * std::sqrt(kNextDiameter)) continue;
    return norm(z.restrict_to(mesh, *at_right).at(right) - z.restrict_to(mesh, *at_left).at(left)) / (2 * x);
  }
  return std::nullopt;
}

}  // namespace tvdenoise::benchmarks
