#include <doctest/doctest.h>

#include <algorithm>
#include <utility>

#include "support/denoising.hpp"

namespace tvdenoise::test {
namespace {

const cv::Size kWarnedSize(192, 160);

bool warns_of(const Summary& summary, const std::string& option, const std::string& word = "") {
  return std::ranges::any_of(summary.warnings, [&](const Warning& warning) {
    return warning.option == option && warning.finding.find(word) != std::string::npos;
  });
}

/// Rounds to some levels, and hands each error on to the next pixel and the one below.
cv::Mat with_diffused_errors(const cv::Mat& scene, float steps) {
  cv::Mat_<float> result = scene.clone();
  for (int y = 0; y < result.rows; ++y) {
    for (int x = 0; x < result.cols; ++x) {
      const float rounded = std::round(result(y, x) * steps) / steps;
      const float error = std::exchange(result(y, x), rounded) - rounded;
      if (x + 1 < result.cols) result(y, x + 1) += error / 2;
      if (y + 1 < result.rows) result(y + 1, x) += error / 2;
    }
  }
  return result;
}

TEST_CASE("rounding of dim counts is warned of, and float output avoids it") {
  cv::Mat counts;
  count_photons(fallen_leaves(kWarnedSize, 100), 1.5).convertTo(counts, CV_16U, 1.5);
  CHECK(warns_of(denoise(counts).summary, "float_output"));
  Options options;
  options.float_output = true;
  const Result result = denoise(counts, options);
  CHECK(result.image.type() == CV_32F);
  CHECK(result.summary.warnings.empty());
  CHECK(cv::sum(result.image)[0] == doctest::Approx(cv::sum(counts)[0]).epsilon(2e-3));
}

TEST_CASE("a noisy image that comes back unchanged is warned of, and a clean one is not") {
  CHECK(warns_of(denoise(noisy_scene(kWarnedSize), with_alpha(5000)).summary, "alpha"));
  CHECK(denoise(fallen_leaves(kWarnedSize, 300), with_alpha(5000)).summary.warnings.empty());
  CHECK(denoise(fallen_leaves(kWarnedSize, 300)).summary.warnings.empty());
}

TEST_CASE("noise that cannot be told from the scene is warned of, unless sigma is given") {
  cv::Mat scene;  // soft texture under white noise, or blotchy noise on nothing
  cv::GaussianBlur(white_noise(kWarnedSize, 1), scene, {}, 1.6);
  scene += white_noise(kWarnedSize, 0.05, 2);
  CHECK(warns_of(denoise(scene).summary, "sigma", "hard to tell"));
  CHECK(denoise(noisy_scene(kWarnedSize)).summary.warnings.empty());
  Options given;
  given.sigma = 0.05;
  CHECK(denoise(scene, given).summary.warnings.empty());
}

TEST_CASE("dithering is warned of, unless it is too fine to see or the strength was raised") {
  const cv::Mat scene = fallen_leaves(kWarnedSize, 30);
  for (const float steps : {1.0F, 7.0F})
    CHECK(warns_of(denoise(with_diffused_errors(scene, steps)).summary, "strength", "dithered"));
  CHECK(denoise(with_diffused_errors(scene, 255)).summary.warnings.empty());
  Options stronger;
  stronger.strength = 2;
  CHECK(denoise(with_diffused_errors(scene, 7), stronger).summary.warnings.empty());
}

}  // namespace
}  // namespace tvdenoise::test
