#pragma once

#include <optional>
#include <span>
#include <vector>

#include "benchmarks/disc.hpp"
#include "fem/raviart_thomas.hpp"

namespace tvdenoise::benchmarks {

struct Errors {
  double l2 = 0;         ///< ||u - u_h||
  double projected = 0;  ///< ||Pi_h (u - u_h)||
};

/// An example on (-1, 1)^2 whose g is 1 on one disc and, if there is a second of the same radius r, -1 on
/// that. With its own boundary values, the minimiser is u = (1 - 2 / (alpha r)) g.
class DiscExample {
 public:
  /// Centred on the origin.
  static DiscExample single(double alpha, double radius);
  /// The discs around (r, 0) and (-r, 0), which touch, composed with a rotation by 70 degrees and a shift by
  /// (0.1, 0). No dual solution is Lipschitz continuous where they touch.
  static DiscExample touching_pair(double alpha, double radius);

  [[nodiscard]] mesh::Triangulation initial_mesh() const;
  /// The triangles in which g jumps.
  [[nodiscard]] std::vector<int> triangles_on_jump(const mesh::Triangulation& mesh) const;
  /// With the exact Pi_h g. The Dirichlet values are those of u at vertices, or its means over sides.
  [[nodiscard]] fem::RofProblem discretise(const mesh::Triangulation& mesh, fem::Element element,
                                           double epsilon) const;
  /// ||g - Pi_h g||^2 on each triangle.
  [[nodiscard]] std::vector<double> squared_oscillations(const mesh::Triangulation& mesh) const;
  /// Integrated exactly, also across the jump.
  [[nodiscard]] Errors errors(const mesh::Triangulation& mesh, fem::Element element,
                              std::span<const double> u_h) const;
  /// |z(x+) - z(x-)| / |x+ - x-| for the points of the two circles that face each other beside the touching
  /// point, as near as the mesh can tell them apart: two diameters of their own triangles. For every exact
  /// dual solution it is about 2 / sqrt(r |x+ - x-|).
  /// Empty for a single disc, and if the points do not exist in the domain.
  [[nodiscard]] std::optional<double> difference_quotient(const mesh::Triangulation& mesh,
                                                          const fem::RaviartThomas& z, double h_min) const;

 private:
  struct SignedDisc : Disc {
    double sign = 1;
  };
  /// Integrals over a triangle.
  struct Integrals {
    double of_g = 0;
    double of_g_squared = 0;
    mesh::Point of_g_times_offset;  ///< g (x - x_T)
  };

  DiscExample(double alpha, std::vector<SignedDisc> discs);
  [[nodiscard]] Integrals integrate(const mesh::Corners& triangle) const;

  double alpha_;
  std::vector<SignedDisc> discs_;
  double height_;  ///< u / g
};

}  // namespace tvdenoise::benchmarks
