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
    add_pixel_means(blocks, test::affine_pair(blocks).values[0], 2, plane);
    cv::Mat_<float> exact(plane.size());
    for (int y = 0; y < exact.rows; ++y) {
      for (int x = 0; x < exact.cols; ++x)
        exact(y, x) = static_cast<float>(2 * (0.3 + 0.02 * (x + 0.5) - 0.01 * (y + 0.5)));
    }
    CHECK(cv::norm(plane, exact, cv::NORM_INF) < 1e-5);
  }
}

TEST_CASE("projection onto triangles is the adjoint of resampling piecewise constants") {
  cv::RNG random(2);
  for (int trial = 0; trial < 15; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    test::split_at_random(splits, random);
    const mesh::BlockMesh blocks = build_block_mesh(splits);
    cv::Mat pixels(blocks.layout.size, CV_32F);
    random.fill(pixels, cv::RNG::UNIFORM, -1, 1);
    runtime::Array<float> constants(blocks.size());
    for (float& constant : constants) constant = random.uniform(-1.0F, 1.0F);

    runtime::Array<float> means(blocks.size(), NAN);
    project_pixels(blocks, pixels, 1, means.data());
    double on_triangles = 0;
    for (int t = 0; t < blocks.size(); ++t) on_triangles += blocks.area(t) * means[t] * constants[t];
    cv::Mat resampled = cv::Mat::zeros(pixels.size(), CV_32F);
    add_pixel_means(blocks, piecewise_constant_pair(blocks, constants, 1).values[0], 1, resampled);
    CHECK(on_triangles == doctest::Approx(pixels.dot(resampled)).epsilon(1e-4));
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
    for (int slot = 0; slot < 3 * fine.size(); ++slot) {
      worst = std::max({worst, std::abs(carried.values[0][slot] - exact.values[0][slot]),
                        std::abs(carried.fluxes[0][slot] - exact.fluxes[0][slot])});
    }
    CHECK(worst < 1e-4);
  }
}

}  // namespace tvdenoise::fem
