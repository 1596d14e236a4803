#include "imaging/edges/edge_weights.hpp"

#include <doctest/doctest.h>

#include <opencv2/core.hpp>

#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {
namespace {

TEST_CASE("the pilot removes most of the noise, and nothing where there is none") {
  const cv::Size size(120, 90);
  const cv::Mat scene = test::fallen_leaves(size, 30);
  CHECK(test::rms_distance(pilot_estimate(scene + test::white_noise(size, 0.1), 0.1), scene) < 0.04);
  CHECK(test::rms_distance(pilot_estimate(scene, 0), scene) < 1e-6);
}

TEST_CASE("weights are small on an edge in luma or in chroma, and large beside it") {
  const cv::Size size(64, 200);
  for (const int plane_with_edge : {0, 2}) {
    Planes planes = {test::white_noise(size, 0.05, 1), test::white_noise(size, 0.05, 2),
                     test::white_noise(size, 0.05, 3)};
    planes[plane_with_edge].colRange(32, 64) += 0.5;
    const cv::Mat weights = edge_weights(planes, {0.05, 0.05}, 2.5);
    // The central difference across the edge is 5 sigma.
    CHECK(cv::mean(weights.colRange(31, 33))[0] == doctest::Approx(1 / (1 + 2.5 * 5)).epsilon(0.01));
    CHECK(cv::mean(weights.colRange(0, 24))[0] > 0.65);
    CHECK(cv::checkRange(weights, true, nullptr, 1e-3, 1.0001));
  }
}

TEST_CASE("the crest of a point source has a small weight too") {
  cv::Mat sky = test::white_noise({41, 41}, 0.01);
  sky.at<float>(20, 20) = 1;
  CHECK(edge_weights({sky}, {0.01}, 2.5).at<float>(20, 20) < 0.02);
}

TEST_CASE("a weight depends only on the samples within reach, so strips agree exactly") {
  const cv::Size size(300, 220);
  const cv::Mat noisy = test::fallen_leaves(size, 200) + test::white_noise(size, 0.05);
  const cv::Rect part(37, 53, 200, 130);  // with its reach, it starts on the corner of a cell
  const cv::Point reach(edge_weight_reach({}), edge_weight_reach({}));
  const cv::Mat of_part = edge_weights({noisy({part.tl() - reach, part.br() + reach})}, {0.05}, 2.5);
  CHECK(cv::norm(of_part({reach, part.size()}), edge_weights({noisy}, {0.05}, 2.5)(part)) == 0);
}

TEST_CASE("weights follow a transposed image of any size") {
  for (const cv::Size size : {cv::Size(1, 1), cv::Size(40, 1), cv::Size(7, 13), cv::Size(131, 5)}) {
    const cv::Mat noisy = test::white_noise(size, 0.2);
    CHECK(test::rms_distance(edge_weights({noisy}, {0.1}, 2.5).t(), edge_weights({noisy.t()}, {0.1}, 2.5)) <
          1e-5);
  }
}

TEST_CASE("without noise or without an edge weight the total variation is plain") {
  const cv::Mat noisy = test::white_noise({20, 20}, 0.2);
  CHECK(cv::countNonZero(edge_weights({noisy}, {0}, 2.5) != 1) == 0);
  CHECK(cv::countNonZero(edge_weights({noisy}, {0.1}, 0) != 1) == 0);
}

}  // namespace
}  // namespace tvdenoise::imaging
