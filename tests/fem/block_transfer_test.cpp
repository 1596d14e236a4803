#include "fem/block_transfer.hpp"

#include <doctest/doctest.h>

#include "support/block_meshes.hpp"

namespace tvdenoise::fem {

TEST_CASE("an affine function is resampled to its exact pixel means") {
  cv::RNG random(1);
  for (int trial = 0; trial < 15; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    test::split_at_random(splits, random);
    const mesh::BlockMesh blocks = build_block_mesh(splits);
    cv::Mat plane = cv::Mat::zeros(blocks.layout.size, CV_32F);
    add_pixel_means(blocks, test::affine_pair(blocks).values, std::array{2.0F}, 0, {&plane, 1});
    cv::Mat_<float> exact(plane.size());
    for (int y = 0; y < exact.rows; ++y) {
      for (int x = 0; x < exact.cols; ++x)
        exact(y, x) = static_cast<float>(2 * (0.3 + 0.02 * (x + 0.5) - 0.01 * (y + 0.5)));
    }
    CHECK(cv::norm(plane, exact, cv::NORM_INF) < 1e-5);
  }
}

TEST_CASE("projection is the adjoint of resampling") {
  cv::RNG random(2);
  for (int trial = 0; trial < 15; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    test::split_at_random(splits, random);
    const mesh::BlockMesh blocks = build_block_mesh(splits);
    cv::Mat pixels(blocks.layout.size, CV_32F);
    random.fill(pixels, cv::RNG::UNIFORM, 0, 1);
    runtime::Array<float> means(blocks.extent.triangles, NAN);
    runtime::Array<float> tripled(blocks.extent.triangles);
    project_pixels(blocks, std::array{pixels, cv::Mat(pixels * 1.5)}, std::array{1.0F, 2.0F},
                   std::array{means.data(), tripled.data()});
    CHECK(cv::checkRange(cv::Mat(1, blocks.extent.triangles, CV_32F, means.data())));

    // A function whose three side values are 1 on one triangle has the pixel means of 1 there.
    const mesh::Run& run = blocks.tiles[0][random.uniform(0, static_cast<int>(blocks.tiles[0].size()))];
    SideField ones = test::zero_field(blocks);
    for (const int side : blocks.sides(run, 0)) ones[0][side] = 1;
    mesh::BlockMesh alone = blocks;
    for (std::vector<mesh::Run>& tile : alone.tiles) {
      for (mesh::Run& other : tile) other.count = other.first == run.first ? 1 : 0;
    }
    cv::Mat resampled = cv::Mat::zeros(pixels.size(), CV_32F);
    add_pixel_means(alone, ones, std::array{1.0F}, 0, {&resampled, 1});
    CHECK(run.area() * means[run.first] == doctest::Approx(pixels.dot(resampled)).epsilon(1e-4));
    CHECK(tripled[run.first] == doctest::Approx(3 * means[run.first]));
  }
}

TEST_CASE("prolongation keeps an affine function and a Raviart-Thomas field") {
  cv::RNG random(3);
  for (int trial = 0; trial < 15; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    splits.close();
    const mesh::BlockMesh coarse = build_block_mesh(splits);
    test::split_at_random(splits, random);
    const mesh::BlockMesh fine = build_block_mesh(splits, &coarse);
    const SidePair carried = prolong(coarse, test::affine_pair(coarse), fine);
    const SidePair exact = test::affine_pair(fine);
    float worst = 0;
    for (const std::array<int, 3>& sides : test::spell_out(fine).sides) {
      for (const int side : sides) {
        worst = std::max({worst, std::abs(carried.values[0][side] - exact.values[0][side]),
                          std::abs(carried.fluxes[0][side] - exact.fluxes[0][side])});
      }
    }
    CHECK(worst < 1e-4);
  }
}

TEST_CASE("through several refinements, each triangle keeps the divergence of the one that it lies in") {
  const auto divergence_by_pixel = [](const mesh::BlockMesh& blocks, const SideField& fluxes) {
    cv::Mat_<float> divergence(blocks.layout.size, 0.0F);
    for (int tile = 0; tile < blocks.layout.tiles(); ++tile) {
      for (const mesh::Run& run : blocks.tiles[tile]) {
        for (int k = 0; k < run.count; ++k) {
          float outflow = 0;
          for (int i = 0; i < 3; ++i) outflow += run.outward(i) * fluxes[0][blocks.side(run, i, k)];
          const cv::Point apex = blocks.layout.origin(tile) + blocks.leaves(tile, run)[k].apex();
          for (const mesh::PixelPart& part : mesh::shapes()[run.shape].parts)
            divergence(apex + part.pixel) += outflow * part.area / run.area();
        }
      }
    }
    return divergence;
  };
  cv::RNG random(4);
  for (int trial = 0; trial < 10; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    splits.close();
    mesh::BlockMesh coarse = build_block_mesh(splits);
    for (const int pixels : {5, 2000, 50}) {
      SidePair pair{test::zero_field(coarse), test::zero_field(coarse)};
      std::generate_n(pair.fluxes[0], coarse.extent.sides, [&] { return random.uniform(-1.0F, 1.0F); });
      test::split_at_random(splits, random, pixels);
      mesh::BlockMesh fine = build_block_mesh(splits, &coarse);
      CHECK(cv::norm(divergence_by_pixel(fine, prolong(coarse, pair, fine).fluxes),
                     divergence_by_pixel(coarse, pair.fluxes), cv::NORM_INF) < 1e-3);
      coarse = std::move(fine);
    }
  }
}

}  // namespace tvdenoise::fem
