#include "mesh/block_mesh.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <set>

#include "support/block_meshes.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::mesh {
namespace {

/// Counts the ways in which the mesh disagrees with the triangulation, or lets two tasks meet at a side.
int wrong_sides(const IsoscelesMesh& mesh, const Triangulation& triangulation,
                const std::vector<int>& position) {
  struct Place {
    const Run* run;
    int tile;
    std::size_t turn;
  };
  std::vector<Place> places(mesh.extent.triangles);
  for (std::size_t turn = 0; turn < mesh.turns.size(); ++turn) {
    for (const int tile : mesh.turns[turn]) {
      for (const Run& run : mesh.tiles[tile])
        std::fill_n(&places[run.first], run.count, Place{&run, tile, turn});
    }
  }
  const auto number = [&](int t, int side) {
    const Run& run = *places[position[t]].run;
    return mesh.side(run, side, position[t] - run.first);
  };
  std::map<int, BoundarySide> boundary;
  for (const BoundarySide& lone : mesh.boundary) boundary[lone.side] = lone;

  int wrong = 0;
  std::set<int> numbers;
  for (int side = 0; side < triangulation.side_count(); ++side) {
    const auto [t, other] = triangulation.side_triangles[side];
    const int local = triangulation.local_side(t, side);
    const Place own = places[position[t]];
    wrong +=
        static_cast<int>(!numbers.insert(number(t, local)).second || number(t, local) >= mesh.extent.sides);
    wrong += static_cast<int>(std::abs(own.run->area() / triangulation.area(t) - 1) > 1e-6);
    if (other == kNoTriangle) {
      const BoundarySide lone = boundary.extract(number(t, local)).mapped();
      wrong += static_cast<int>(lone.outward != own.run->outward(local) ||
                                std::abs(lone.length - triangulation.side_length(side)) > 1e-5);
      continue;
    }
    const Place across = places[position[other]];
    const int facing = triangulation.local_side(other, side);
    wrong += static_cast<int>(number(other, facing) != number(t, local) ||
                              own.run->owns[local] == across.run->owns[facing]);
    wrong += static_cast<int>(own.run == across.run || (own.tile != across.tile && own.turn == across.turn));
  }
  return wrong + static_cast<int>(boundary.size());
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
  CHECK(mesh.triangles_in_tiles(mesh.layout.tiles()) == spelt.position.size());
}

std::set<int> side_starts_along(const BlockMesh& mesh, bool bottom) {
  std::set<int> starts;
  for (const RowSide& side : mesh.sides_along(0, bottom)) starts.insert(side.x);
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
    const BlockMesh fine = build_block_mesh(splits, &coarse);
    check_block_mesh(fine);
    test::split_at_random(splits, random);
    check_block_mesh(build_block_mesh(splits, &fine));
  }
}

TEST_CASE("splitting at every pixel gives two triangles a pixel") {
  SplitMap splits({{45, 37}, {5, 10}});
  splits.split_at_pixels(cv::Mat(37, 45, CV_8U, cv::Scalar(255)));
  splits.close();
  CHECK(build_block_mesh(splits).triangles_in_tiles(2) == 2 * 45 * 37);
}

TEST_CASE("inside a fully refined tile only the hypotenuses have an index") {
  const cv::Size size(kTileWidth, kBlockSide);
  SplitMap splits({size, {}});
  splits.split_at_pixels(cv::Mat(size, CV_8U, cv::Scalar(255)));
  splits.close();
  const BlockMesh mesh = build_block_mesh(splits);
  int in_diamonds = 0;
  for (const Run& run : mesh.diamond_runs(0)) {
    CHECK_FALSE((run.linked(1) || run.linked(2)));
    in_diamonds += run.count;
  }
  // Every other pixel corner on the rim is the apex of two triangles.
  CHECK(in_diamonds == 2 * size.area() - 2 * (size.width + size.height));
}

TEST_CASE("a mesh below a seam has the sides of the one above, whatever it is asked to split") {
  cv::RNG random(2);
  for (int trial = 0; trial < 20; ++trial) {
    const int width = random.uniform(1, 300);
    const int height = random.uniform(1, 64);
    const cv::Point shift(random.uniform(0, kBlockSide), 0);
    SplitMap upper({{width, kBlockSide + std::min(height, kBlockSide)}, shift});
    test::split_at_random(upper, random, 10);
    SplitMap lower({{width, height}, shift}, upper.row(1));
    test::split_at_random(lower, random, 40);
    const BlockMesh below = build_block_mesh(lower);
    check_block_mesh(below);
    CHECK(side_starts_along(below, false) == side_starts_along(build_block_mesh(upper), true));
  }
}

TEST_CASE("a triangulation of right isosceles triangles is coloured, and any other refused") {
  cv::RNG random(3);
  SplitMap splits(test::random_layout(random));
  test::split_at_random(splits, random);
  const Triangulation triangulation = test::spell_out(build_block_mesh(splits)).triangulation;
  const ColouredTriangulation coloured = colour_triangulation(triangulation);
  CHECK(wrong_sides(coloured.mesh, triangulation, coloured.triangle_numbers) == 0);
  CHECK_THROWS_AS(colour_triangulation(two_triangle_rectangle({0, 0}, {2, 1})), Error);
}

}  // namespace tvdenoise::mesh
