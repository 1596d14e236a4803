#include "imaging/planes/mosaic.hpp"

#include <doctest/doctest.h>

#include "support/mosaics.hpp"

namespace tvdenoise::imaging {
namespace {

int period_found_in(const cv::Mat& frame) {
  return mosaic_period(frame.size(), [&](cv::Rect region) { return frame(region); });
}

TEST_CASE("the period of a mosaic is found wherever the frame was cropped, and despite holes") {
  for (const auto& [tile, period] : {std::pair(test::kBayer, 2), {test::kQuadBayer, 4}, {test::kXTrans, 6}}) {
    for (const double sigma : {0.0, 0.1}) {
      cv::Mat frame = test::mosaic_scene(tile, {131, 100}) + test::white_noise({131, 100}, sigma);
      CHECK(period_found_in(frame) == period);
      frame.setTo(NAN, test::white_noise(frame.size(), 1, 7) > 2);
      CHECK(period_found_in(frame(cv::Rect(1, 3, 70, 60))) == period);
    }
  }
}

TEST_CASE("scenes, noise, stripes and tiny frames are no mosaics") {
  for (int seed = 1; seed <= 20; ++seed) {
    const cv::Size size(20 + 7 * seed, 24 + 3 * seed);
    cv::Mat frame = test::fallen_leaves(size, 40, seed) + test::white_noise(size, 0.01 * (seed - 1), seed);
    CHECK(period_found_in(frame) == 0);
    for (int y = 0; y < frame.rows; y += 2 + seed % 3) frame.row(y) += 0.3;
    CHECK(period_found_in(frame) == 0);
  }
  CHECK(period_found_in(cv::Mat::zeros(50, 50, CV_32F)) == 0);
  CHECK(period_found_in(test::mosaic_scene(test::kBayer, {5, 5})) == 0);
}

TEST_CASE("splitting a mosaic into its sites and joining them changes nothing") {
  const cv::Mat frame = test::white_noise({23, 13}, 1);
  for (const int period : {2, 4, 6}) {
    const cv::Mat sites = split_mosaic(frame, period);
    CHECK(sites.ptr<float>(1, 2)[period + 1] == frame.at<float>(period + 1, 2 * period + 1));
    CHECK(cv::norm(join_mosaic(sites, frame.size()), frame) == 0);
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
