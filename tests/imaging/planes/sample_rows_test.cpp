#include "imaging/planes/sample_rows.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <opencv2/core.hpp>

namespace tvdenoise::imaging {

TEST_CASE("a region of any shape reads as its samples, with the hidden ones as NaN") {
  constexpr int kNoData = 7;
  constexpr int kHighest = 15;
  cv::RNG random(3);
  cv::Mat_<cv::Vec2w> image(60, 1100);
  cv::Mat_<std::uint8_t> mask(image.size());
  random.fill(image, cv::RNG::UNIFORM, 0, kHighest + 1);
  random.fill(mask, cv::RNG::UNIFORM, 0, 5);
  const ChannelOf samples{image, 0, 1, kNoData, mask};
  for (const int width : {1, 16, 37, 256, 257, 512, 513, 1090}) {
    CAPTURE(width);
    const cv::Rect region(random.uniform(0, 10), random.uniform(0, 10), width, random.uniform(33, 50));
    cv::Mat_<float> values(region.size(), -1);
    read_samples(samples, region, {0, kHighest}, values[0]);
    int wrong = 0;
    for (int k = 0; k < region.area(); ++k) {
      const cv::Point inner(k % width, k / width);
      const cv::Vec2w pixel = image(region.tl() + inner);
      const bool hidden = pixel[0] == kNoData || pixel[1] == 0 || mask(region.tl() + inner) == 0;
      const bool right =
          hidden ? std::isnan(values(inner)) : std::abs(kHighest * values(inner) - pixel[0]) < 1e-4;
      wrong += right ? 0 : 1;
    }
    CHECK(wrong == 0);
  }
}

}  // namespace tvdenoise::imaging
