#include "mesh/block_mesh.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <set>

#include "support/block_meshes.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::mesh {
namespace {

int colour_of(const IsoscelesMesh& mesh, int triangle) {
  return static_cast<int>(std::upper_bound(mesh.colour_begin.begin(), mesh.colour_begin.end(), triangle) -
                          mesh.colour_begin.begin());
}

/// Counts the sides at which the coloured mesh disagrees with the triangulation, or joins equal colours.
int wrong_sides(const IsoscelesMesh& mesh, const Triangulation& triangulation,
                const std::vector<int>& position) {
  int wrong = 0;
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    wrong += static_cast<int>(std::abs(mesh.area(position[t]) / triangulation.area(t) - 1) > 1e-6);
    for (int side = 0; side < 3; ++side) {
      const int slot = mesh.slot(position[t], side);
      const int other = triangulation.neighbour(t, side);
      if (other == kNoTriangle) {
        wrong += static_cast<int>(mesh.boundary.at(mesh.across[slot] - 3 * mesh.size()) != slot);
        continue;
      }
      const int facing =
          mesh.slot(position[other], triangulation.local_side(other, triangulation.triangle_sides[t][side]));
      wrong += static_cast<int>(mesh.across[slot] != facing ||
                                colour_of(mesh, position[t]) == colour_of(mesh, position[other]));
    }
  }
  return wrong;
}

void check_block_mesh(const BlockMesh& mesh) {
  const test::SpeltOutMesh spelt = test::spell_out(mesh);
  const Triangulation& triangulation = spelt.triangulation;
  REQUIRE(find_defect(triangulation) == "");
  double area = 0;
  for (int t = 0; t < triangulation.triangle_count(); ++t) area += triangulation.area(t);
  double perimeter = 0;
  for (int side = 0; side < triangulation.side_count(); ++side) {
    perimeter += triangulation.on_boundary(side) ? triangulation.side_length(side) : 0;
  }
  CHECK(area == mesh.layout.size.area());
  CHECK(perimeter == 2 * (mesh.layout.size.width + mesh.layout.size.height));
  CHECK(wrong_sides(mesh, triangulation, spelt.position) == 0);
  CHECK(mesh.triangles_in_bands(mesh.layout.bands()) == spelt.position.size());
}

std::set<int> side_starts_along(const BlockMesh& mesh, int band, int y) {
  std::set<int> starts;
  mesh.for_each_side_along(band, y, [&](int /*slot*/, int x, int /*length*/) { starts.insert(x); });
  return starts;
}

}  // namespace

TEST_CASE("image meshes of any size and shift conform and fill the image, through random refinement") {
  cv::RNG random(1);
  for (int trial = 0; trial < 40; ++trial) {
    SplitMap splits(test::random_layout(random));
    test::split_at_random(splits, random);
    const BlockMesh coarse = build_block_mesh(splits.coarsened(4));
    check_block_mesh(coarse);
    check_block_mesh(build_block_mesh(splits, &coarse));
  }
}

TEST_CASE("splitting at every pixel gives two triangles a pixel") {
  SplitMap splits({{45, 37}, {5, 10}});
  splits.split_at_pixels(cv::Mat(37, 45, CV_8U, cv::Scalar(255)));
  splits.close();
  CHECK(build_block_mesh(splits).triangles_in_bands(2) == 2 * 45 * 37);
}

TEST_CASE("a mesh below a seam has the sides of the one above, whatever it is asked to split") {
  cv::RNG random(2);
  for (int trial = 0; trial < 20; ++trial) {
    const int width = random.uniform(1, 100);
    const int height = random.uniform(1, 64);
    const cv::Point shift(random.uniform(0, kBlockSide), 0);
    SplitMap upper({{width, kBlockSide + std::min(height, kBlockSide)}, shift});
    test::split_at_random(upper, random, 10);
    SplitMap lower({{width, height}, shift}, upper.row(1));
    test::split_at_random(lower, random, 40);
    const BlockMesh below = build_block_mesh(lower);
    check_block_mesh(below);
    CHECK(side_starts_along(below, 0, 0) == side_starts_along(build_block_mesh(upper), 0, kBlockSide));
  }
}

TEST_CASE("a triangulation of right isosceles triangles is coloured, and any other refused") {
  cv::RNG random(3);
  SplitMap splits(test::random_layout(random));
  test::split_at_random(splits, random);
  const Triangulation triangulation = test::spell_out(build_block_mesh(splits)).triangulation;
  const ColouredTriangulation coloured = colour_triangulation(triangulation);
  CHECK(wrong_sides(coloured.mesh, triangulation, coloured.position) == 0);
  CHECK_THROWS_AS(colour_triangulation(two_triangle_rectangle({0, 0}, {2, 1})), Error);
}

}  // namespace tvdenoise::mesh
