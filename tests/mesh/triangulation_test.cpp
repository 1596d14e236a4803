#include "mesh/triangulation.hpp"

#include <doctest/doctest.h>

#include "support/random_meshes.hpp"

namespace tvdenoise::mesh {

TEST_CASE("sides and neighbours agree with the corners") {
  std::mt19937 random(1);
  const Triangulation mesh = test::random_bent_mesh(5, random);
  CHECK(find_defect(mesh).empty());
  CHECK(mesh.vertex_count() - mesh.side_count() + mesh.triangle_count() == 1);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Corners corners = mesh.corners(t);
    for (int i = 0; i < 3; ++i) {
      const int side = mesh.triangle_sides[t][i];
      CHECK(mesh.side_midpoint(side) == midpoint(corners[next_corner(i)], corners[previous_corner(i)]));
      const int other = mesh.neighbour(t, i);
      CHECK(mesh.on_boundary(side) == (other == kNoTriangle));
      if (other != kNoTriangle) CHECK(mesh.neighbour(other, mesh.local_side(other, side)) == t);
    }
  }
}

TEST_CASE("each kind of defect is named") {
  const auto defect = [](std::vector<Point> points, std::vector<std::array<int, 3>> triangles) {
    return find_defect({std::move(points), std::move(triangles)});
  };
  CHECK(defect({{0, 0}, {0, 1}, {1, 0}}, {{0, 1, 2}}) == "triangle 0 has no positive area");
  CHECK(defect({{0, 0}, {1, 0}, {0, 1}, {1, 1}}, {{0, 1, 2}, {0, 1, 3}}) == "triangles 0 and 1 overlap");
  CHECK(defect({{0, 0}, {1, 0}, {0, 1}, {0, -1}, {1, -1}}, {{0, 1, 2}, {1, 0, 3}, {1, 0, 4}}) ==
        "triangles 2 and 1 overlap");
  CHECK(defect({{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 1}}, {{1, 2, 0}, {4, 3, 0}, {4, 2, 3}}) ==
        "vertex 4 lies inside a side of another triangle (a hanging node)");
  // The two banks of a slit are no defect.
  CHECK(defect({{0, 0}, {1, 0}, {0, 1}, {1, 0}, {0, -1}}, {{0, 1, 2}, {0, 4, 3}}).empty());
}

}  // namespace tvdenoise::mesh
