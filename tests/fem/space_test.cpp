#include "fem/space.hpp"

#include <doctest/doctest.h>

#include "support/random_meshes.hpp"

namespace tvdenoise::fem {
namespace {

std::vector<double> interpolate_plane(const mesh::Triangulation& mesh, Element element) {
  std::vector<double> u(Space(mesh, element).node_count);
  for (int node = 0; node < static_cast<int>(u.size()); ++node) {
    const mesh::Point at = element == Element::p1 ? mesh.vertices[node] : mesh.side_midpoint(node);
    u[node] = 1 + 2 * at.x - 3 * at.y;
  }
  return u;
}

}  // namespace

TEST_CASE("both elements hold an affine function exactly, also after refinement") {
  std::mt19937 random(2);
  const mesh::Triangulation mesh = test::random_square_mesh(3, random);
  const mesh::Refinement fine = refine_red_green_blue(mesh, test::random_triangles(mesh, random));
  for (const Element element : {Element::crouzeix_raviart, Element::p1}) {
    const Space space(mesh, element);
    const std::vector<double> u = interpolate_plane(mesh, element);
    CHECK(space.measure() == 4);
    CHECK(space.l2_norm(u) == doctest::Approx(std::sqrt(4 * (1 + 13.0 / 3))));
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      CHECK(norm(space.gradient(space.cells[t], u) - mesh::Point{2, -3}) < 1e-12);
      const mesh::Point corner = mesh.corners(t)[1];
      CHECK(restrict_to(mesh, element, u, t).at_corner(1) ==
            doctest::Approx(1 + 2 * corner.x - 3 * corner.y));
    }
    const std::vector<double> expected = interpolate_plane(fine.mesh, element);
    const std::vector<double> prolonged = prolong(mesh, fine, element, u);
    for (std::size_t node = 0; node < expected.size(); ++node) {
      CHECK(prolonged[node] == doctest::Approx(expected[node]));
    }
  }
}

TEST_CASE("P1 on intervals integrates x^2 exactly") {
  const std::vector<double> grid{-1, -0.2, 0.1, 2};
  const Space space(grid);
  CHECK(space.l2_norm(grid) == doctest::Approx(std::sqrt(3.0)));
  for (const Cell& cell : space.cells) CHECK(space.gradient(cell, grid).x == doctest::Approx(1));
}

}  // namespace tvdenoise::fem
