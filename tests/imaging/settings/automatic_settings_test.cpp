#include "imaging/settings/automatic_settings.hpp"

#include <doctest/doctest.h>

#include <opencv2/core.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/planes/metrics.hpp"
#include "imaging/settings/risk_estimate.hpp"
#include "solvers/splitting/pixel/pixel_solver.hpp"
#include "support/noisy_planes.hpp"
#include "support/stored_planes.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kChosenSide = 160;

cv::Mat leaves_scene(int leaves, int seed = 1) {
  return test::fallen_leaves({kChosenSide, kChosenSide}, leaves, seed);
}

cv::Mat with_white_noise(const cv::Mat& scene, double sigma) {
  return scene + test::white_noise(scene.reshape(1).size(), sigma).reshape(scene.channels());
}

/// Shading that all channels share, and `colourfulness` times as much of their own.
cv::Mat coloured_scene(double colourfulness) {
  std::vector<cv::Mat> channels;
  for (const int seed : {2, 3, 4})
    channels.emplace_back(leaves_scene(150) + colourfulness * (leaves_scene(150, seed) - 0.5));
  cv::Mat scene;
  cv::merge(channels, scene);
  return scene;
}

double denoised_psnr(const cv::Mat& noisy, const cv::Mat& clean, const Options& options = {}) {
  return psnr(denoise(noisy, options).image, clean, 1);
}

TEST_CASE("the risk estimate follows the true error, for white and for correlated noise") {
  const cv::Mat clean = leaves_scene(200);
  for (const cv::Mat& noise :
       {test::white_noise(clean.size(), 0.1), test::correlated_noise(clean.size(), 0.1, 0.5)}) {
    const Planes noisy = {clean + noise};
    const NoiseLevels levels = estimate_noise(BlockSample(StoredPlanes(Planes{noise}), kQuickNoiseSample));
    constexpr double kEdgeWeight = 2;
    ResolvedNoise resolved;
    resolved.levels = resolved.measured = levels;
    RiskEstimate risk(grid_of(clean), {{{noisy}}}, resolved);
    for (const double alpha : {3.0, 8.0, 30.0}) {
      solvers::PixelSolver solver(noisy, edge_weights(noisy, levels, kEdgeWeight), {alpha});
      solver.solve({1e-3, 1000, {}});
      const double error = test::rms_distance(solver.pixel_means(kChosenSide).front(), clean);
      // In units of the noise's variance; an error in sigma shifts all of them alike.
      CHECK(std::abs(risk.solve({alpha, 1, kEdgeWeight}) - std::pow(levels.deviation(0), 2) - error * error) <
            0.1 * 0.1 * 0.1);
    }
  }
}

TEST_CASE("the automatic alpha is close to the best on sparse and on busy scenes") {
  for (const MeshKind mesh : {MeshKind::uniform, MeshKind::graded, MeshKind::adaptive}) {
    for (const int leaves : {30, 2000}) {
      CAPTURE(leaves);
      const cv::Mat clean = leaves_scene(leaves);
      const cv::Mat noisy = with_white_noise(clean, 0.08);
      Options options;
      options.mesh = mesh;
      const double chosen = denoised_psnr(noisy, clean, options);
      for (const double strength : {0.6, 1.6}) {
        options.strength = strength;
        CHECK(denoised_psnr(noisy, clean, options) < chosen + 0.25);
      }
    }
  }
}

TEST_CASE("automatic settings beat plain ROF at its best alpha") {
  const cv::Mat grey = leaves_scene(100);
  const cv::Mat colour = coloured_scene(0.2);
  const std::vector<std::pair<cv::Mat, cv::Mat>> pairs = {
      {grey, with_white_noise(grey, 0.1)},
      {colour, with_white_noise(colour, 0.1)},
      {grey, grey + test::correlated_noise(grey.size(), 0.1, 0.6)}};
  for (const auto& pair : pairs) {
    const double automatic = denoised_psnr(pair.second, pair.first);
    for (const double alpha : {10.0, 14.0, 20.0, 28.0, 40.0}) {
      Options plain;
      plain.alpha = alpha;
      CHECK(automatic > denoised_psnr(pair.second, pair.first, plain) + 0.3);
    }
  }
}

TEST_CASE("muted colours get a larger chroma weight than vivid ones, unless alpha is given") {
  Options options;
  const auto weight = [&](double colourfulness) {
    return choose_settings(with_white_noise(coloured_scene(colourfulness), 0.03), options)
        .front()
        .chroma_weight.value_or(0);
  };
  CHECK(weight(0.02) > 1.5 * weight(1));
  options.alpha = 10;
  CHECK(weight(0.02) == weight(1));
}

TEST_CASE("the settings in the summary reproduce the run exactly") {
  const cv::Mat colour = with_white_noise(coloured_scene(0.3), 0.05)({0, 0, 100, 90});
  for (const MeshKind mesh : {MeshKind::uniform, MeshKind::graded, MeshKind::adaptive}) {
    for (const NoiseKind noise : {NoiseKind::unset, NoiseKind::gaussian, NoiseKind::poisson}) {
      for (const ChannelKind channels : {ChannelKind::bgr, ChannelKind::independent}) {
        Options options;
        options.mesh = mesh;
        options.noise = noise;
        options.channels = channels;
        options.strength = 1.3;
        const Result first = denoise(colour, options);
        options.strength = 1;
        options.per_problem = first.summary.settings;
        CHECK(cv::norm(denoise(colour, options).image, first.image) == 0);
      }
    }
  }
}

TEST_CASE("strength divides alpha, and a given sigma is used") {
  const cv::Mat noisy = with_white_noise(leaves_scene(300), 0.05);
  const double chosen = choose_settings(noisy).front().alpha.value_or(0);
  Options options;
  options.strength = 2;
  CHECK(choose_settings(noisy, options).front().alpha.value_or(0) ==
        doctest::Approx(chosen / 2).epsilon(1e-3));
  options.strength = 1;
  options.sigma = 0.08;
  const Settings settings = choose_settings(noisy, options).front();
  CHECK(settings.sigma == 0.08);
  CHECK(settings.alpha.value_or(chosen) < chosen / 1.1);
}

TEST_CASE("units do not change the automatic result") {
  const cv::Mat noisy = with_white_noise(leaves_scene(300), 0.05);
  for (const MeshKind mesh : {MeshKind::uniform, MeshKind::adaptive}) {
    Options options;
    options.mesh = mesh;
    const cv::Mat expected = denoise(noisy, options).image;
    for (const double scale : {1e-9, 5000.0}) {
      CHECK(test::rms_distance(denoise(scale * (noisy - 2), options).image / scale + 2, expected) <
            0.5 / 255);
    }
  }
}

TEST_CASE("outliers and no-data values stay, and do not disturb the rest") {
  const cv::Mat clean = leaves_scene(300);
  const cv::Mat noisy = with_white_noise(clean, 0.05);
  for (const MeshKind mesh : {MeshKind::uniform, MeshKind::adaptive}) {
    Options options;
    options.mesh = mesh;
    const cv::Mat expected = denoise(noisy, options).image;
    for (const float value : {30.0F, 1e5F, -3e38F}) {
      for (const cv::Rect& place : {cv::Rect(50, 41, 1, 1), cv::Rect(0, 0, 40, kChosenSide)}) {
        CAPTURE(value);
        CAPTURE(place.width);
        cv::Mat spoilt = noisy.clone();
        spoilt(place) = value;
        Result result = denoise(spoilt, options);
        CHECK(result.summary.converged);
        Options again = options;
        again.per_problem = result.summary.settings;
        CHECK(cv::norm(denoise(spoilt, again).image, result.image, cv::NORM_INF) == 0);
        // The tolerance is an RMS, and on a refined mesh a lone spike is the last to converge.
        CHECK(cv::norm(result.image(place), spoilt(place), cv::NORM_INF) <
              (mesh == MeshKind::uniform ? 0.1 : 0.2));
        expected(place).copyTo(result.image(place));
        CHECK(cv::norm(result.image, expected, cv::NORM_INF) < 0.3);
        CHECK(psnr(result.image, clean, 1) > psnr(expected, clean, 1) - 0.3);
      }
    }
  }
}

TEST_CASE("data in a small part of 16 bits is denoised, and an alpha that would flatten it warns") {
  for (const cv::Vec3d& span_low_sigma :
       {cv::Vec3d(3000, 500, 0.05), cv::Vec3d(12, 1000, 0.1), cv::Vec3d(6, 1000, 0.4)}) {
    const double span = span_low_sigma[0];
    const cv::Mat clean = span * leaves_scene(100) + span_low_sigma[1];
    cv::Mat noisy;
    with_white_noise(clean, span * span_low_sigma[2]).convertTo(noisy, CV_16U);
    const Result automatic = denoise(noisy);
    CHECK(psnr(automatic.image, clean, span) > psnr(noisy, clean, span) + 6);
    CHECK_FALSE(automatic.summary.oversmoothed);
    Options given;
    given.alpha = 10;
    CHECK(denoise(noisy, given).summary.oversmoothed);
  }
}

TEST_CASE("a fitting alpha does not warn") {
  Options given;
  given.alpha = 10;
  CHECK_FALSE(denoise(with_white_noise(leaves_scene(300), 0.1), given).summary.oversmoothed);
}

TEST_CASE("images without noise come back as they were") {
  cv::Mat drawing;
  leaves_scene(150).convertTo(drawing, CV_8U, 255);
  for (const cv::Mat& image :
       {drawing, cv::Mat(50, 70, CV_8UC3, cv::Scalar(0, 0, 0)), cv::Mat(90, 90, CV_16U, cv::Scalar(777)),
        cv::Mat(1, 1, CV_32F, cv::Scalar(-3.5))}) {
    for (const MeshKind mesh : {MeshKind::uniform, MeshKind::graded, MeshKind::adaptive}) {
      for (const NoiseKind noise : {NoiseKind::unset, NoiseKind::gaussian, NoiseKind::poisson}) {
        CAPTURE(image.cols);
        CAPTURE(mesh);
        CAPTURE(noise);
        Options options;
        options.mesh = mesh;
        options.noise = noise;
        CHECK(cv::norm(denoise(image, options).image, image, cv::NORM_INF) == 0);
      }
    }
  }
}

TEST_CASE("photon counts are denoised better as Poisson noise, and keep their brightness") {
  const cv::Mat clean = leaves_scene(100).mul(leaves_scene(100));
  for (const double photons : {4.0, 100.0}) {
    const cv::Mat noisy = test::count_photons(clean, photons);
    Options poisson;
    poisson.noise = NoiseKind::poisson;
    const Result result = denoise(noisy, poisson);
    Options gaussian;
    gaussian.noise = NoiseKind::gaussian;
    CHECK(psnr(result.image, clean, 1) > denoised_psnr(noisy, clean, gaussian) + 0.3);
    CHECK(result.summary.settings.front().gain.value_or(0) * photons == doctest::Approx(1).epsilon(0.1));
    CHECK(cv::sum(result.image)[0] == doctest::Approx(cv::sum(noisy)[0]).epsilon(2e-3));
    poisson.blend = {{"tv", 1}};
    poisson.give_back = 0;
    CHECK(std::abs(cv::mean(denoise(noisy, poisson).image - noisy)[0]) * photons < 0.01);
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
