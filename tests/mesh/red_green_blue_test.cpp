#include "mesh/red_green_blue.hpp"

#include <doctest/doctest.h>

#include "support/random_meshes.hpp"

namespace tvdenoise::mesh {

TEST_CASE("random red-green-blue refinement stays conforming, nested and right isosceles") {
  for (unsigned seed = 0; seed < 6; ++seed) {
    std::mt19937 random(seed);
    Triangulation coarse = (seed % 2 == 0 ? two_triangle_rectangle : four_triangle_rectangle)({0, 0}, {1, 1});
    for (int round = 0; round < 6; ++round) {
      const std::vector<int> marked = test::random_triangles(coarse, random);
      const Refinement fine = refine_red_green_blue(coarse, marked);
      REQUIRE(find_defect(fine.mesh).empty());

      std::vector<double> covered(coarse.triangle_count(), 0);
      std::vector<int> children(coarse.triangle_count(), 0);
      for (int t = 0; t < fine.mesh.triangle_count(); ++t) {
        const Corners child = fine.mesh.corners(t);
        const Corners parent = coarse.corners(fine.parent[t]);
        REQUIRE(dot(child[1] - child[0], child[2] - child[0]) == 0);
        REQUIRE(norm(child[1] - child[0]) == norm(child[2] - child[0]));
        for (int i = 0; i < 3; ++i) {
          REQUIRE(signed_area({parent[i], parent[next_corner(i)], centroid(child)}) > 0);
        }
        covered[fine.parent[t]] += fine.mesh.area(t);
        ++children[fine.parent[t]];
      }
      for (int t = 0; t < coarse.triangle_count(); ++t) REQUIRE(covered[t] == coarse.area(t));
      for (const int t : marked) REQUIRE(children[t] == 4);
      coarse = fine.mesh;
    }
  }
}

TEST_CASE("marking nothing changes nothing, and marking everything halves every side") {
  const Triangulation square = two_triangle_rectangle({0, 0}, {1, 1});
  CHECK(refine_red_green_blue(square, {}).mesh.triangles == square.triangles);
  const Triangulation fine = test::refine_uniformly(test::refine_uniformly(square).mesh).mesh;
  CHECK(fine.vertex_count() == 25);
  for (int t = 0; t < fine.triangle_count(); ++t) CHECK(fine.diameter(t) == square.diameter(0) / 4);
}

}  // namespace tvdenoise::mesh
