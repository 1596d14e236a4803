#include "imaging/planes/blur.hpp"

#include <doctest/doctest.h>

#include <opencv2/imgproc.hpp>

#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {
namespace {

TEST_CASE("a blur is the Gaussian of the mirrored plane, also where that is narrower than the blur") {
  for (const cv::Size size : {cv::Size(37, 20), cv::Size(2, 9), cv::Size(5, 3)}) {
    const cv::Mat plane = test::white_noise(size, 1);
    for (const double width : {0.1, 0.6, 1.0, 1.6, 4.0}) {
      const int side = 2 * blur_reach(width) + 1;
      cv::Mat expected;
      cv::GaussianBlur(plane, expected, {side, side}, width, width, cv::BORDER_REFLECT);
      CHECK(cv::norm(blurred(plane, width), expected, cv::NORM_INF) < 1e-5);
    }
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
