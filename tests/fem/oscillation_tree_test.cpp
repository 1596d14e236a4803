#include "fem/oscillation_tree.hpp"

#include <doctest/doctest.h>

#include "fem/block_transfer.hpp"
#include "support/block_meshes.hpp"
#include "support/instruction_sets.hpp"

namespace tvdenoise::fem {
namespace {

/// By triangle, from the means of the plane and of its square.
std::vector<float> oscillations_by_projection(const mesh::BlockMesh& blocks, const cv::Mat& plane) {
  std::vector<float> means(blocks.extent.triangles), squares(means.size());
  project_pixels(blocks, std::array{plane, cv::Mat(plane.mul(plane))}, std::array{1.0F, 1.0F},
                 std::array{means.data(), squares.data()});
  std::vector<float> oscillations = test::triangle_areas(blocks);
  for (std::size_t t = 0; t < means.size(); ++t) oscillations[t] *= squares[t] - means[t] * means[t];
  return oscillations;
}

cv::Mat random_plane(cv::Size size, cv::RNG& random) {
  cv::Mat plane(size, CV_32F);
  random.fill(plane, cv::RNG::UNIFORM, -1, 1);
  return plane;
}

TEST_CASE("the tree has the oscillation of every triangle, in one plane or three") {
  cv::RNG random(4);
  for (int trial = 0; trial < 10; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    test::split_at_random(splits, random);
    const mesh::BlockMesh blocks = build_block_mesh(splits);
    const std::array factors{1.0F, -2.0F, 0.5F};
    std::vector<cv::Mat> planes;
    std::vector<float> expected(blocks.extent.triangles, 1.0F);
    for (int c = 0; c < (trial % 2 == 0 ? 1 : 3); ++c) {
      planes.push_back(random_plane(blocks.layout.size, random));
      cv::add(expected, oscillations_by_projection(blocks, factors[c] * planes.back()), expected);
    }
    test::for_each_instruction_set([&](auto /*set*/) {
      float worst = 0;
      for (int tile = 0; tile < blocks.layout.tiles(); ++tile) {
        const OscillationTree tree(blocks.layout, tile, planes, factors);
        for (const mesh::Run& run : blocks.tiles[tile]) {
          std::vector<float> terms(run.padded(), 1.0F);
          tree.add_to(run, blocks.leaves(tile, run).data(), terms.data());
          for (int k = 0; k < run.count; ++k)
            worst = std::max(worst, std::abs(terms[k] / expected[run.first + k] - 1));
        }
      }
      CHECK(worst < 1e-4);
    });
  }
}

/// Splits round by round, until no triangle oscillates by more than the limit.
void split_by_rounds(const cv::Mat& plane, float limit, mesh::SplitMap& splits) {
  for (int level = 0; level < mesh::kFinestLevel; ++level) {
    const mesh::BlockMesh blocks = build_block_mesh(splits);
    const std::vector<float> oscillations = oscillations_by_projection(blocks, plane);
    for (int tile = 0; tile < blocks.layout.tiles(); ++tile) {
      for (const mesh::Run& run : blocks.tiles[tile]) {
        for (int k = 0; k < run.count; ++k) {
          const std::array corners = blocks.corners(tile, run, k);
          if (oscillations[run.first + k] > limit) *splits.flag((corners[1] + corners[2]) / 2) = 1;
        }
      }
    }
    splits.close();
  }
}

TEST_CASE("splitting above a limit gives at once the mesh that rounds of marking reach") {
  cv::RNG random(5);
  for (int trial = 0; trial < 6; ++trial) {
    const mesh::BlockLayout layout = test::random_layout(random);
    cv::Mat plane;
    cv::pow(random_plane(layout.size, random), 301, plane);  // a few spikes of all heights
    mesh::SplitMap by_rounds(layout), at_once(layout);
    by_rounds.close();
    split_by_rounds(plane, 0.04F, by_rounds);

    const bool scaled = trial % 2 == 1;
    for (int tile = 0; tile < layout.tiles(); ++tile) {
      OscillationTree(layout, tile, {&plane, 1}, std::array{1.0F})
          .split_above(scaled ? 0.01F : 0.04F, scaled ? cv::Mat(layout.size, CV_32F, 2.0) : cv::Mat(),
                       at_once);
    }
    at_once.close();
    CHECK(test::spell_out(build_block_mesh(at_once)).sides ==
          test::spell_out(build_block_mesh(by_rounds)).sides);
  }
}

}  // namespace
}  // namespace tvdenoise::fem
