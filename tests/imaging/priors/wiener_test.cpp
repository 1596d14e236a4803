#include "imaging/priors/wiener.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {
namespace {

/// Block by block, with OpenCV's transform.
cv::Mat plain_wiener(const cv::Mat& g, const cv::Mat& u, double sigma) {
  cv::Mat padded_g, padded_u;
  cv::copyMakeBorder(g, padded_g, 4, 8, 4, 8, cv::BORDER_REFLECT);
  cv::copyMakeBorder(u, padded_u, 4, 8, 4, 8, cv::BORDER_REFLECT);
  cv::Mat_<float> taper(8, 1);
  for (int k = 0; k < 8; ++k) taper(k) = static_cast<float>(std::sin(std::numbers::pi * (k + 0.5) / 8));
  cv::Mat sums = cv::Mat::zeros(padded_g.size(), CV_32F);
  cv::Mat weights = sums.clone();
  for (int y = 0; y + 8 <= sums.rows; y += 4) {
    for (int x = 0; x + 8 <= sums.cols; x += 4) {
      const cv::Rect block(x, y, 8, 8);
      cv::Mat values, guide;
      cv::dct(padded_g(block), values);
      cv::dct(padded_u(block), guide);
      cv::Mat_<float> gains(guide.mul(guide) / (guide.mul(guide) + sigma * sigma));
      gains(0, 0) = 1;
      cv::idct(values.mul(gains), values);
      const cv::Mat weight = taper * taper.t();
      sums(block) += weight.mul(values);
      weights(block) += weight;
    }
  }
  return cv::Mat(sums / weights)({{4, 4}, g.size()});
}

TEST_CASE("Wiener's filter follows its formula at any size, for any slices, and in each plane of a volume") {
  for (const cv::Size size :
       {cv::Size(1, 1), cv::Size(5, 3), cv::Size(61, 110), cv::Size(253, 9), cv::Size(520, 13)}) {
    CAPTURE(size.width);
    const cv::Mat u = test::fallen_leaves(size, 20);
    const cv::Mat g = u + test::white_noise(size, 0.1);
    const cv::Mat expected = plain_wiener(g, u, 0.1);
    const cv::Mat doubled(size, CV_32F, cv::Scalar(2));
    const cv::Range some(size.height / 3, size.height);
    CHECK(cv::norm(wiener_filtered(g, u, {}, 0.1, kWhiteNoise, {0, size.height}), expected, cv::NORM_INF) <
          1e-4);
    CHECK(cv::norm(wiener_filtered(g, u, doubled, 0.05, kWhiteNoise, some), expected.rowRange(some),
                   cv::NORM_INF) < 1e-4);

    const auto second_of_two = [&](const cv::Mat& plane) {
      cv::Mat both;
      cv::vconcat(doubled, plane, both);
      return both.reshape(1, {2, size.height, size.width});
    };
    const cv::Mat volume = wiener_filtered(second_of_two(g), second_of_two(u), {}, 0.1, kWhiteNoise, {1, 2});
    CHECK(cv::norm(plane_of(volume, 0), expected, cv::NORM_INF) < 1e-4);
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
