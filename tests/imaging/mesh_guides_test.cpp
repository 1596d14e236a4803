#include <doctest/doctest.h>

#include "imaging/filters.hpp"
#include "imaging/jump_set.hpp"
#include "imaging/significant_detail.hpp"
#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {

TEST_CASE("the blur equals OpenCV's separable filter, also on planes narrower than the kernel") {
  for (const cv::Size size : {cv::Size(45, 30), {1, 9}, {5, 1}}) {
    for (const Binomial kernel : {Binomial{1, 1}, {2, 1}, {3, 4}}) {
      const cv::Mat plane = test::white_noise(size, 1);
      cv::Mat expected;
      cv::sepFilter2D(plane, expected, CV_32F, kernel.taps(), kernel.taps(), {-1, -1}, 0, cv::BORDER_REFLECT);
      CHECK(cv::norm(blur(plane, kernel), expected, cv::NORM_INF) < 1e-5);
    }
  }
}

TEST_CASE("the jump set traces a circle in any channel, and finds next to nothing in noise") {
  const cv::Size size(100, 100);
  cv::Mat disc = cv::Mat::zeros(size, CV_32F);
  cv::circle(disc, {50, 50}, 30, 0.4, cv::FILLED);
  cv::Mat ring = cv::Mat::zeros(size, CV_8U);
  cv::circle(ring, {50, 50}, 30, 255, 3);
  const cv::Mat edges = detect_jump_set(
      {test::white_noise(size, 0.2, 1), disc + test::white_noise(size, 0.05, 2)}, {0.2F, 0.05F}, {4, 6});
  CHECK(cv::countNonZero(edges & ring) > 170);
  CHECK(cv::countNonZero(edges & ~ring) < 10);
}

TEST_CASE("a weak edge counts only if it leads to a strong one") {
  cv::Mat_<float> plane = cv::Mat::zeros(60, 40, CV_32F);
  for (int y = 0; y < plane.rows; ++y) {
    plane(cv::Rect(0, y, 10, 1)) = 2 + 2 * static_cast<float>(y) / 60;
    plane(cv::Rect(30, y, 10, 1)) = 2;
  }
  const cv::Mat edges = detect_jump_set({plane}, {1}, {4, 8});
  CHECK(cv::countNonZero(edges.colRange(9, 11)) == 60);
  CHECK(cv::countNonZero(edges) == 60);
}

TEST_CASE("significant detail drops the noise and keeps what stands out") {
  const cv::Mat clean = test::fallen_leaves({128, 128}, 20);
  const cv::Mat noise = test::white_noise(clean.size(), 0.05);
  CHECK(cv::norm(significant_detail(noise, 0.05F)) < 0.15 * cv::norm(noise));
  CHECK(cv::norm(significant_detail(clean + noise, 0.05F), clean) < 0.5 * cv::norm(noise));
}

}  // namespace tvdenoise::imaging
