#include <doctest/doctest.h>

#include <utility>

#include "support/noisy_planes.hpp"
#include "support/volumes.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise {
namespace {

cv::Mat noisy_leaves(cv::Size size, double sigma, int seed = 1) {
  return test::fallen_leaves(size, 60, seed) + test::white_noise(size, sigma, seed);
}

TEST_CASE("a blend is the mean of its candidates by their shares, and a wrong one is refused") {
  const cv::Mat noisy = noisy_leaves({50, 40}, 0.1);
  Options options;
  options.alpha = 10;
  const Result solved = denoise(noisy, options);
  CHECK(solved.summary.certified == "the result");
  options.blend = {{"tv", 3}, {"input", 1}};
  const Result mixed = denoise(noisy, options);
  CHECK(cv::norm(mixed.image, 0.75 * solved.image + 0.25 * noisy, cv::NORM_INF) < 1e-5);
  CHECK(mixed.summary.certified.find("75%") != std::string::npos);
  for (const char* name : {"tv", "median"}) {
    options.blend = {{name, 0}};
    CHECK_THROWS_AS(denoise(noisy, options), InvalidOption);
  }
}

TEST_CASE("a blur in the blend does not smear an outlier") {
  cv::Mat noisy = 0.5 + test::white_noise({60, 60}, 0.02);
  noisy.at<float>(30, 30) = 5;
  Options options;
  options.alpha = 50;
  options.blend = {{"blur3", 1}};
  cv::Mat result = denoise(noisy, options).image;
  CHECK(std::exchange(result.at<float>(30, 30), 0.5F) > 4.5);
  CHECK(cv::norm(result - 0.5, cv::NORM_INF) < 0.15);  // the plain blur would spread 0.23
}

TEST_CASE("with alpha or sigma given, nothing is blended or given back unless that is asked for") {
  for (const auto member : {&Settings::alpha, &Settings::sigma}) {
    Options options;
    options.*member = 0.1;
    const Settings settings = choose_settings(noisy_leaves({64, 64}, 0.1), options).front();
    CHECK(settings.blend.empty());
    CHECK_FALSE(settings.give_back);
  }
  Options asked;
  asked.sigma = 0.1;
  asked.blend = {{"best", 1}};
  CHECK(choose_settings(noisy_leaves({64, 64}, 0.1), asked).front().blend.contains("tv"));
}

TEST_CASE("strips do not show in a blend or in what is given back") {
  const cv::Mat noisy = noisy_leaves({70, 330}, 0.05);
  Options options;
  options.alpha = 30;
  options.tolerance = 0.1;
  options.blend = {{"wiener", 0.6}, {"blur6", 0.2}, {"tv_blur2", 0.2}};
  options.give_back = 3;
  const cv::Mat whole = denoise(noisy, options).image;
  options.max_memory = 1;
  try {
    denoise(noisy, options);
  } catch (const MemoryBudgetTooSmall& refusal) {
    options.max_memory = refusal.needed();
  }
  const cv::Mat in_strips = denoise(noisy, options).image;
  CHECK(cv::norm(in_strips, whole) > 0);
  CHECK(test::rms_distance(in_strips, whole) < 0.1 / 255);
}

TEST_CASE("faint spots keep their light, and the sky between them gets no noise back") {
  cv::Mat spots = cv::Mat::zeros(150, 150, CV_32F);
  for (int k = 0; k < 25; ++k) spots.at<float>(15 + k / 5 * 30, 15 + k % 5 * 30) = 42;
  cv::GaussianBlur(spots, spots, {}, 1.5);  // 3 sigma high
  const cv::Mat aperture = spots > 0.03;
  const cv::Mat noisy = spots + test::white_noise(spots.size(), 1);
  const auto kept = [&](const cv::Mat& result) {
    return cv::mean(result, aperture)[0] / cv::mean(noisy, aperture)[0];
  };
  const cv::Mat result = denoise(noisy).image;
  CHECK(kept(result) == doctest::Approx(1).epsilon(0.06));
  CHECK(cv::norm(result, cv::NORM_INF, spots == 0) < 1);
  Options without;
  without.give_back = 0;
  CHECK(kept(denoise(noisy, without).image) < kept(result) - 0.1);
}

TEST_CASE("unrelated channels are taken apart unless they are said to be colour, and the settings say so") {
  std::vector<cv::Mat> dyes;
  for (int c = 0; c < 3; ++c) {
    cv::Mat scene = test::fallen_leaves({200, 200}, 100)({50 * c, 100 - 40 * c, 90, 90});
    dyes.emplace_back(scene + test::white_noise(scene.size(), 0.01 * (1 + 4 * c), c + 1));
  }
  cv::Mat image;
  cv::merge(dyes, image);
  const Result apart = denoise(image);
  CHECK(apart.summary.settings.size() == 3);
  Options options;
  options.per_problem = apart.summary.settings;
  CHECK(cv::norm(denoise(image, options).image, apart.image) == 0);
  options = {};
  options.keep_colour = true;
  CHECK(choose_settings(image, options).size() == 1);
}

TEST_CASE("planes that share nothing are not coupled, and then each is solved as an image") {
  cv::Mat volume;
  for (int z = 0; z < 4; ++z) volume.push_back(noisy_leaves({48, 48}, 0.1, z + 1));
  const cv::Mat last = volume.rowRange(3 * 48, 4 * 48);
  volume = volume.reshape(1, {4, 48, 48});
  CHECK(denoise_volume(volume).summary.settings.front().coupling.value_or(1) < 1);
  CHECK_FALSE(denoise_volume(test::noisy_ball_volume({16, 24, 24})).summary.settings.front().coupling);
  Options options;
  options.alpha = 10;
  options.coupling = 0;
  const Result result = denoise_volume(volume, options);
  CHECK(test::rms_distance(result.image.reshape(1, {4 * 48, 48}).rowRange(3 * 48, 4 * 48),
                           denoise(last, options).image) < 0.5 / 255);
  CHECK(result.summary.error_bound > 0);
}

}  // namespace
}  // namespace tvdenoise
