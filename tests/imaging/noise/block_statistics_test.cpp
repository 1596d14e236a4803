#include "imaging/noise/block_statistics.hpp"

#include <doctest/doctest.h>

#include <opencv2/core.hpp>

namespace tvdenoise::imaging {
namespace {

TEST_CASE("a cosine's power lies in its own band, and the bands have their stated sizes") {
  std::array<int, kBands> sizes{};
  for (int k = 1; k < kNoiseBlockSide * kNoiseBlockSide; ++k) {
    const int i = k / kNoiseBlockSide;
    const int j = k % kNoiseBlockSide;
    ++sizes[band_of(i, j)];
    if (i + j == 1) continue;  // read as part of a slope
    cv::Mat block = cv::Mat::zeros(kNoiseBlockSide, kNoiseBlockSide, CV_32F);
    block.at<float>(i, j) = 3;
    cv::idct(block, block);
    const BlockStatistics statistics = measure_block(block + 2);
    CHECK(statistics.mean == doctest::Approx(2));
    for (int band = 0; band < kBands; ++band)
      CHECK(statistics.power[band] * kBandSizes[band] ==
            doctest::Approx(band == band_of(i, j) ? 9 : 0).epsilon(1e-4));
  }
  CHECK(sizes == kBandSizes);
}

TEST_CASE("Gaussian noise has the traits that theory gives it, in any units") {
  constexpr int kBlocks = 200;
  cv::RNG random(1);
  cv::Mat block(kNoiseBlockSide, kNoiseBlockSide, CV_32F);
  std::array<double, kTraits> mean{};
  for (int k = 0; k < kBlocks; ++k) {
    random.fill(block, cv::RNG::NORMAL, 0, std::pow(10, -k % 12));
    const BlockStatistics statistics = measure_block(block);
    for (int trait = 0; trait < kTraits; ++trait) mean[trait] += statistics.traits[trait] / kBlocks;
  }
  for (const Trait trait :
       {kTwistSparseness, kBendSparseness, kBroadSparseness, kCoarseSparseness, kFineSparseness})
    CHECK(std::abs(mean[trait] - std::log(CV_PI / 2)) < 0.03);
  for (const Trait trait : {kTwistKurtosis, kBendKurtosis, kBroadKurtosis, kSlopeKurtosis})
    CHECK(std::abs(mean[trait] - std::log(3)) < 0.08);
  for (const Trait trait : {kBendSkew, kBroadSkew, kTwistByBrightness, kTwistClustering, kLevelShare})
    CHECK(std::abs(mean[trait]) < 0.03);
}

TEST_CASE("spread squares are disjoint, inside the image and in every quarter of it") {
  cv::RNG random(3);
  for (int trial = 0; trial < 50; ++trial) {
    const int width = random.uniform(64, 600);
    const cv::Size size(width, random.uniform(64, 600));
    const int count = random.uniform(32, 200);
    const std::vector<cv::Rect> squares = SquareGrid(size, 16, count).squares;
    const int fitting = (size.width / 16) * (size.height / 16);
    CHECK(std::ssize(squares) <= std::min(count, fitting));
    CHECK(std::ssize(squares) >= (fitting <= count ? fitting : count * 3 / 4));
    cv::Mat covered = cv::Mat::zeros(size, CV_8U);
    for (const cv::Rect& square : squares) covered(square) = 1;
    CHECK(cv::countNonZero(covered) == squares.size() * 16 * 16);
    for (const int x : {0, size.width / 2}) {
      for (const int y : {0, size.height / 2}) CHECK(cv::countNonZero(covered({{x, y}, size / 2})) > 0);
    }
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
