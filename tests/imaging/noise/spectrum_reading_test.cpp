#include "imaging/noise/spectrum_reading.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

#include "imaging/noise/measure_noise.hpp"
#include "support/noisy_planes.hpp"
#include "support/stored_planes.hpp"

namespace tvdenoise::imaging {
namespace {

using test::correlated_noise;
using test::fallen_leaves;
using test::white_noise;

constexpr int kEstimatedSide = 320;

NoiseLevels noise_of(const Planes& planes, int blocks = kThoroughNoiseSample) {
  const StoredPlanes source(planes);
  const BlockSample sample(source, blocks);
  return sample.grid.squares.size() < kFewestBlocks ? estimate_noise_without_blocks(source)
                                                    : estimate_noise(sample);
}

doctest::Approx within(double share, double value) {
  return doctest::Approx(value).epsilon(share).scale(0);
}

/// An image of any size that is never held, and counts the samples read from it.
class EndlessNoise final : public PlaneSource {
 public:
  [[nodiscard]] cv::Size size() const override { return {200000, 100000}; }
  [[nodiscard]] int channels() const override { return 1; }
  [[nodiscard]] Planes read(cv::Rect region) const override {
    CHECK(
        (region.x >= 0 && region.y >= 0 && region.br().x <= size().width && region.br().y <= size().height));
    samples_read += region.area();
    return {white_noise(region.size(), 0.1, region.x + region.y)};
  }
  mutable int samples_read = 0;
};

TEST_CASE("white noise is measured over flat and busy scenes") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  for (const int leaves : {0, 100, 1500}) {
    for (const double sigma : {0.03, 0.1, 0.4}) {
      CAPTURE(leaves);
      const Planes noisy = {fallen_leaves(size, leaves) + white_noise(size, sigma, leaves + 1)};
      CHECK(noise_of(noisy).luma == within(0.06, sigma));
      CHECK(noise_of(noisy).luma_shape == kWhiteNoise);
      CHECK(noise_of(noisy).doubt < kGreatDoubt / 3);
      CHECK(noise_of(noisy, kQuickNoiseSample).luma == within(0.1, sigma));
    }
  }
}

TEST_CASE("correlated noise is measured by its power at low frequencies") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  for (const double blur : {0.5, 0.8, 1.2}) {
    CAPTURE(blur);
    const NoiseLevels noise = noise_of({fallen_leaves(size, 100) + correlated_noise(size, 0.1, blur)});
    const double frequency = 2 * CV_PI / 8;
    CHECK(noise.luma == within(0.2, 0.1 * std::exp(-0.5 * std::pow(blur * frequency, 2))));
    CHECK(noise.luma_shape.ring_amplitude(kRings - 1) < 0.5);
  }
}

TEST_CASE("noise that is smeared along one axis is read with its direction") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  cv::Mat smeared;
  cv::blur(white_noise(size, 0.1), smeared, {2, 1});
  const cv::Mat noisy = fallen_leaves(size, 100) + smeared;
  for (const bool turned : {false, true}) {
    const NoiseLevels noise = noise_of({turned ? cv::Mat(noisy.t()) : noisy});
    CHECK(noise.deviation(0) == within(0.1, 0.1 / std::sqrt(2)));
    const double down_over_across = noise.luma_shape.power(0.4, 0.05) / noise.luma_shape.power(0.05, 0.4);
    CHECK((turned ? 1 / down_over_across : down_over_across) > 4);
  }
}

TEST_CASE("objects hundreds of sigmas high and crowds of stars are not noise") {
  const cv::Size size(160, 160);
  CHECK(noise_of({fallen_leaves(size, 60) + white_noise(size, 1e-3)}).deviation(0) == within(0.15, 1e-3));
  cv::Mat stars = test::count_photons(cv::Mat(size, CV_32F, cv::Scalar(0.02)), 1);
  cv::GaussianBlur(stars, stars, {}, 1.2);
  CHECK(noise_of({stars + white_noise(size, 4e-3)}).deviation(0) == within(0.15, 4e-3));
}

TEST_CASE("noise that went through JPEG's quantisation keeps its level") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  for (const double finest_step : {0.15, 0.2, 0.4}) {
    CAPTURE(finest_step);
    cv::Mat noisy = fallen_leaves(size, 100) + white_noise(size, 0.05);
    const SquareGrid grid(size, 8, size.area());
    for (const cv::Rect& square : grid.squares) {
      cv::Mat_<float> block = noisy(square);
      cv::dct(block, block);
      for (int k = 1; k < 64; ++k) {
        const int frequency = k / 8 + k % 8;
        const double step = finest_step * frequency / 14;
        block(k / 8, k % 8) = static_cast<float>(step * std::round(block(k / 8, k % 8) / step));
      }
      cv::idct(block, block);
    }
    CHECK(noise_of({noisy}).luma == within(0.15, 0.05));
  }
}

TEST_CASE("luma and chroma have their own levels") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  const cv::Mat scene = fallen_leaves(size, 100);
  const NoiseLevels noise =
      noise_of({scene + white_noise(size, 0.02, 1), 0.2 * scene + correlated_noise(size, 0.08, 1, 2),
                correlated_noise(size, 0.08, 1, 3)});
  CHECK(noise.deviation(0) == within(0.25, 0.02));
  CHECK(noise.chroma == within(0.25, 0.08));
}

TEST_CASE("regions without noise and outliers do not move the estimate") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  const double sigma = 0.05;
  cv::Mat noisy = fallen_leaves(size, 100) + white_noise(size, sigma);
  cv::Mat most = noisy.colRange(0, 200);
  SUBCASE("padding") {
    most = 0.5;
  }
  SUBCASE("saturation") {
    most = cv::min(most + 0.55, 1);
  }
  SUBCASE("clipping at black") {
    most = cv::max(most - 0.55, 0);
  }
  SUBCASE("hot pixels") {
    cv::RNG random(5);
    for (int k = 0; k < 500; ++k) noisy.at<float>(random.uniform(0, static_cast<int>(noisy.total()))) = 1000;
  }
  CHECK(noise_of({noisy}).luma == within(0.1, sigma));
}

TEST_CASE("a part that was painted over has no noise, and the rest keeps its own") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  const cv::Mat noisy = fallen_leaves(size, 100) + white_noise(size, 0.05);
  cv::GaussianBlur(noisy.colRange(0, 200).clone(), noisy.colRange(0, 200), {}, 3);
  const MeasuredNoise noise = measure_noise(BlockSample(StoredPlanes(Planes{noisy}), kThoroughNoiseSample));
  CHECK(noise.uneven);
  CHECK(noise.levels.deviation(0) == within(0.15, 0.05 * std::sqrt(120.0 / kEstimatedSide)));
}

TEST_CASE("the estimate scales with the data") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  const cv::Mat noisy = fallen_leaves(size, 300) + correlated_noise(size, 0.1, 0.7);
  for (const double scale : {1e-12, 1e-3, 1e4}) {
    CHECK(noise_of({scale * (noisy - 3)}).luma == within(0.01, scale * noise_of({noisy}).luma));
  }
}

TEST_CASE("drawings and constants have no noise until it is added") {
  cv::Mat page(kEstimatedSide, kEstimatedSide, CV_8U, cv::Scalar(255));
  for (int y = 12; y < page.rows; y += 14) {
    cv::putText(page, "the quick brown fox jumps over a lazy dog", {0, y}, cv::FONT_HERSHEY_PLAIN, 1, 0, 1,
                cv::LINE_AA);
  }
  page.convertTo(page, CV_32F, 1.0 / 255);
  CHECK(noise_of({cv::min(cv::max(page + white_noise(page.size(), 0.1), 0), 1)}).luma == within(0.4, 0.1));
  CHECK(noise_of({page}).luma < 0.002);
  CHECK(noise_of({fallen_leaves(page.size(), 300)}).luma < 0.002);
  const cv::Mat constant(page.size(), CV_32F, cv::Scalar(0.3));
  CHECK(noise_of({constant, constant, constant}).luma == 0);
  CHECK(noise_of({constant, constant, constant}).chroma == 0);
}

TEST_CASE("scattered photons on black are noise") {
  const cv::Mat dim(kEstimatedSide, kEstimatedSide, CV_32F, cv::Scalar(0.2));
  CHECK(noise_of({test::count_photons(dim, 1)}).luma == within(0.15, std::sqrt(0.2)));
}

TEST_CASE("small and narrow images get a finite estimate, and a good one given enough samples") {
  for (const int width : {1, 2, 7, 16, 33, 2000}) {
    for (const int height : {1, 3, 15, 40}) {
      CAPTURE(width);
      CAPTURE(height);
      const cv::Mat noisy = white_noise({width, height}, 0.1);
      for (const cv::Mat& plane : {noisy, cv::Mat(noisy.t())}) {
        const NoiseLevels noise = noise_of({plane, plane, plane});
        CHECK((noise.luma >= 0 && noise.luma < 0.3 && noise.chroma >= 0 && noise.chroma < 0.3));
        if (width * height > 500) CHECK(noise.luma == within(0.2, 0.1));
      }
    }
  }
}

TEST_CASE("soft texture all over, as of stained tissue, is not taken for a camera's noise") {
  const cv::Size size(kEstimatedSide, kEstimatedSide);
  const cv::Mat grain = correlated_noise(size, 0.3, 0.8);
  // Its contrast varies, both within a block and from place to place.
  cv::Mat contrast;
  cv::exp(correlated_noise(size, 2.2, 2, 2) + correlated_noise(size, 20, 12, 3), contrast);
  CHECK(noise_of({grain}).luma == within(0.2, 0.27));
  CHECK(noise_of({grain.mul(contrast)}).luma < 0.27 / 3);
  CHECK(noise_of({grain.mul(contrast)}).doubt > kGreatDoubt);
}

TEST_CASE("any picture gets a finite reading") {
  cv::RNG random(7);
  for (int trial = 0; trial < 60; ++trial) {
    const int width = random.uniform(24, 70);
    cv::Mat plane =
        white_noise({width, random.uniform(24, 70)}, std::pow(10, random.uniform(-30.0, 0.0)), trial + 1);
    if (trial % 2 == 0) plane.setTo(0, plane < cv::norm(plane, cv::NORM_INF) * random.uniform(0.0, 0.8));
    if (trial % 3 == 0) plane.colRange(0, random.uniform(1, width)) = 1;
    if (trial % 5 == 0) plane = cv::repeat(plane.row(0), plane.rows, 1);
    const MeasuredNoise noise =
        measure_noise(BlockSample(StoredPlanes({plane, plane * 0, -plane}), kThoroughNoiseSample));
    CAPTURE(trial);
    CHECK(std::isfinite(noise.levels.deviation(0) + noise.levels.deviation(1) + noise.levels.deviation(2) +
                        noise.levels.doubt));
    CHECK(std::isfinite(noise.curve.variance(0) + noise.curve.variance(1)));
  }
}

TEST_CASE("the sample does not grow with the image") {
  const EndlessNoise source;
  CHECK(estimate_noise(BlockSample(source, kQuickNoiseSample)).luma == within(0.05, 0.1));
  CHECK(source.samples_read <= kQuickNoiseSample * 16 * 16);
}

}  // namespace
}  // namespace tvdenoise::imaging
