#include <doctest/doctest.h>

#include <algorithm>

#include "support/denoising.hpp"
#include "support/volumes.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::test {
namespace {

/// Lopsided, so that a mirrored kernel would show.
cv::Mat shaken_kernel() {
  cv::Mat_<float> kernel(5, 5, 0.0F);
  kernel(2, 2) = 0.3F;
  kernel(2, 3) = kernel(3, 4) = 0.2F;
  kernel(1, 1) = kernel(0, 1) = kernel(4, 0) = 0.1F;
  return kernel;
}

cv::Mat window_of(const cv::Mat& scene, const cv::Mat& kernel) {
  return scene(
      {kernel.cols / 2, kernel.rows / 2, scene.cols - kernel.cols + 1, scene.rows - kernel.rows + 1});
}

/// The part of the convolution that needs nothing beyond the scene.
cv::Mat seen_through(const cv::Mat& scene, const cv::Mat& kernel) {
  cv::Mat mirrored;
  cv::Mat whole;
  cv::flip(kernel, mirrored, -1);
  cv::filter2D(scene, whole, -1, mirrored);
  return window_of(whole, kernel).clone();
}

Options undoing(const cv::Mat& kernel, Options options = {}) {
  options.psf = kernel;
  return options;
}

/// Minimises TV(u) + alpha / 2 |K u - g|^2 by finite differences and Chambolle and Pock's iteration.
cv::Mat slowly_deblurred(const cv::Mat& seen, const cv::Mat& kernel, double alpha) {
  constexpr double kPrimalStep = 0.03;
  constexpr double kDualStep = 1 / (9 * kPrimalStep);
  cv::Mat u;
  cv::copyMakeBorder(seen, u, 2, 2, 2, 2, cv::BORDER_REPLICATE);
  cv::Mat ahead = u.clone();
  cv::Mat across = cv::Mat::zeros(u.size(), CV_32F);
  cv::Mat down = across.clone();
  cv::Mat misfit = across.clone();
  const auto filtered = [](const cv::Mat& plane, const cv::Mat& taps, int border) {
    cv::Mat result;
    cv::filter2D(plane, result, -1, taps, {-1, -1}, 0, border);
    return result;
  };
  const cv::Mat forwards = cv::Mat_<float>({1, 3}, {0, -1, 1});
  const cv::Mat backwards = cv::Mat_<float>({1, 3}, {-1, 1, 0});
  for (int step = 0; step < 600; ++step) {
    across += kDualStep * filtered(ahead, forwards, cv::BORDER_REPLICATE);
    down += kDualStep * filtered(ahead, forwards.t(), cv::BORDER_REPLICATE);
    cv::Mat length;
    cv::magnitude(across, down, length);
    across /= cv::max(length, 1);
    down /= cv::max(length, 1);
    cv::Mat inside = window_of(misfit, kernel);
    inside = (inside + kDualStep * (seen_through(ahead, kernel) - seen)) / (1 + kDualStep / alpha);
    const cv::Mat change = kPrimalStep * (filtered(across, backwards, cv::BORDER_CONSTANT) +
                                          filtered(down, backwards.t(), cv::BORDER_CONSTANT) -
                                          filtered(misfit, kernel, cv::BORDER_CONSTANT));
    u += change;
    ahead = u + change;
  }
  return window_of(u, kernel);
}

TEST_CASE("with a blur, alpha is the fidelity of TV(u) + alpha / 2 |K u - g|^2") {
  const cv::Mat kernel = shaken_kernel();
  cv::Mat scene;
  cv::GaussianBlur(fallen_leaves({40, 36}, 12), scene, {}, 1);
  const cv::Mat seen = seen_through(scene, kernel);
  const Result result = denoise(seen, undoing(kernel, with_alpha(10, MeshKind::uniform, 0.05)));
  CHECK(result.summary.converged);
  CHECK(std::isnan(result.summary.error_bound));
  const double apart = rms_distance(result.image, slowly_deblurred(seen, kernel, 10));
  CHECK(apart < 0.008);  // the two discretise the total variation differently
  for (const double other : {7.0, 14.0})
    CHECK(rms_distance(result.image, slowly_deblurred(seen, kernel, other)) > 1.3 * apart);
}

TEST_CASE("every mesh and the patch filter sharpen up to the borders, whatever the threads") {
  const cv::Mat kernel = shaken_kernel();
  for (const int channels : {1, 3}) {
    const cv::Mat scene = noisy_scene({40, 36}, channels, 0);
    const cv::Mat sharp = window_of(scene, kernel);
    cv::Mat seen = seen_through(scene, kernel);
    seen += white_noise({seen.cols * channels, seen.rows}, 0.005).reshape(channels);
    Options options = undoing(kernel);
    options.per_problem = choose_settings(seen, options);
    for (const int mode : channels == 1 ? std::vector{0, 1, 2} : std::vector{3}) {
      CAPTURE(mode);
      options.mesh = kAllMeshes[mode % 3];
      options.texture = mode == 3;
      options.threads = 3;
      const cv::Mat result = denoise(seen, options).image;
      CHECK(rms_distance(result, sharp) < 0.5 * rms_distance(seen, sharp));
      CHECK(rms_distance(result.colRange(0, 3), sharp.colRange(0, 3)) < 0.6 * rms_distance(seen, sharp));
      if (mode > 0) continue;
      options.threads = 1;
      CHECK(same_bytes(result, denoise(seen, options).image));
      CHECK(same_bytes(result, denoise(seen, undoing(kernel)).image));
    }
  }
}

TEST_CASE("a PSF that is far too wide is warned of, and the right one is not") {
  const cv::Mat seen =
      seen_through(fallen_leaves({44, 44}, 12), shaken_kernel()) + white_noise({40, 40}, 0.003);
  CHECK(denoise(seen, undoing(shaken_kernel())).summary.warnings.empty());
  Options options;
  options.psf_sigma = {3};
  CHECK(std::ranges::count(denoise(seen, options).summary.warnings, "psf", &Warning::option) == 1);
}

TEST_CASE("each channel has its own PSF") {
  const cv::Mat scene = noisy_scene({44, 44}, 3, 0);
  std::vector<cv::Mat> kernels{shaken_kernel(), shaken_kernel().t(), cv::Mat::eye(5, 5, CV_32F) / 5};
  std::vector<cv::Mat> planes;
  cv::split(scene, planes);
  for (int c = 0; c < 3; ++c) planes[c] = seen_through(planes[c], kernels[c]);
  cv::Mat seen;
  Options options = with_alpha(3000);
  cv::merge(planes, seen);
  cv::merge(kernels, options.psf);
  const cv::Mat sharp = window_of(scene, kernels[0]);
  for (const ChannelKind kind : {ChannelKind::bgr, ChannelKind::independent}) {
    options.channels = kind;
    CHECK(rms_distance(denoise(seen, options).image, sharp) < 0.4 * rms_distance(seen, sharp));
  }
}

TEST_CASE("counts keep their light, stay above 0 and rise above the input's range") {
  cv::Mat scene(64, 64, CV_32F, cv::Scalar(0.3));
  for (int k = 0; k < 4; ++k) cv::circle(scene, {15 + 11 * k, 20 + 22 * (k % 2)}, 2, 200, cv::FILLED);
  cv::GaussianBlur(scene, scene, {17, 17}, 2);
  cv::Mat counts;
  count_photons(scene, 1).convertTo(counts, CV_16U);
  Options options;
  options.psf_sigma = {2};
  options.noise = NoiseKind::poisson;
  options.gain = 1;
  options.offset = 0;
  options.float_output = true;
  const cv::Mat result = denoise(counts, options).image;
  CHECK(cv::sum(result)[0] == doctest::Approx(cv::sum(counts)[0]).epsilon(0.03));
  CHECK(cv::checkRange(result, true, nullptr, 0, 1e4));
  CHECK(cv::norm(result, cv::NORM_INF) > 1.5 * cv::norm(counts, cv::NORM_INF));
}

TEST_CASE("masked samples come back as they were and count for nothing") {
  const cv::Mat kernel = shaken_kernel();
  const cv::Mat scene = fallen_leaves({44, 44}, 12);
  cv::Mat seen = seen_through(scene, kernel);
  Options options = undoing(kernel, with_alpha(3000));
  options.mask = white_noise(seen.size(), 1) < 1;
  seen.setTo(7, ~options.mask);
  CHECK(cv::norm(denoise(seen, options).image, seen, cv::NORM_INF, ~options.mask) == 0);
  options.fill = true;
  CHECK(rms_distance(denoise(seen, options).image, window_of(scene, kernel)) < 0.015);
}

TEST_CASE("saturated samples say only that the light was at least so high") {
  cv::Mat scene(48, 48, CV_32F, cv::Scalar(20));
  scene({21, 21, 6, 6}) = 900;
  cv::GaussianBlur(scene, scene, {17, 17}, 2);
  cv::Mat clipped;
  scene.convertTo(clipped, CV_8U);
  Options options = with_alpha(3000);
  options.psf_sigma = {2};
  options.float_output = true;
  REQUIRE(cv::sum(clipped)[0] < 0.92 * cv::sum(scene)[0]);
  CHECK(cv::sum(denoise(clipped, options).image)[0] == doctest::Approx(cv::sum(scene)[0]).epsilon(0.03));
  options.float_output = false;
  CHECK(denoise(clipped, options).image.at<std::uint8_t>(24, 24) == 255);
}

TEST_CASE("the least memory that a blur asks for gives the same picture in tiles") {
  const cv::Mat kernel = shaken_kernel();
  cv::Mat seen = seen_through(fallen_leaves({150, 100}, 60), kernel);
  seen += white_noise(seen.size(), 0.01);
  Options options = undoing(kernel, with_alpha(600));
  const Result whole = denoise(seen, options);
  options.max_memory = 1;
  try {
    denoise(seen, options);
  } catch (const MemoryBudgetTooSmall& refusal) {
    options.max_memory = refusal.needed();
  }
  const Result tiled = denoise(seen, options);
  CHECK(tiled.summary.triangles > 2 * whole.summary.triangles);
  CHECK(levels_apart(tiled.image, whole.image, seen) < 0.5);
}

TEST_CASE("a volume is sharpened along its planes' axis too") {
  const cv::Mat scene = ball_volume({18, 20, 20});
  const auto planes = [&](int first) { return part_of_volume(scene, {first, first + 16}); };
  const cv::Mat seen = cv::Mat(0.5 * planes(0) + 0.3 * planes(1)) + 0.2 * planes(2);
  const cv::Mat kernel = cv::Mat_<float>({3, 1, 1}, {0.2F, 0.3F, 0.5F});
  const cv::Mat result = denoise_volume(seen, undoing(kernel, with_alpha(2000))).image;
  CHECK(levels_apart(result, planes(1)) < 0.4 * levels_apart(seen, planes(1)));
}

TEST_CASE("deblurring takes blank and tiny images, and can be cancelled at any time") {
  Options options;
  options.psf_sigma = {1.5};
  for (const cv::Size size : {cv::Size(1, 1), cv::Size(2, 1), cv::Size(1, 9), cv::Size(10, 10)}) {
    const cv::Mat blank(size, CV_8U, cv::Scalar(90));
    CHECK(same_bytes(denoise(blank, options).image, blank));
    CHECK(cv::checkRange(denoise(white_noise(size, 1), options).image));
    CHECK(cv::countNonZero(denoise(cv::Mat(size, CV_32F, cv::Scalar(NAN)), options).image > -1) == 0);
  }
  for (const double fraction : {0.0, 0.03, 0.5}) {
    options.progress = [=](const Progress& progress) { return progress.fraction < fraction; };
    CHECK_THROWS_AS(denoise(noisy_scene({32, 32}), options), Cancelled);
  }
}

}  // namespace
}  // namespace tvdenoise::test
