#include <doctest/doctest.h>

#include "imaging/planes/metrics.hpp"
#include "support/denoising.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::test {
namespace {

const cv::Size kVaryingSize(192, 160);

struct NoiseCase {
  std::string name;
  cv::Mat clean;
  cv::Mat noisy;
  cv::Mat sigma;
};

NoiseCase with_sigma_map(const char* name, const cv::Mat& clean, const cv::Mat& sigma) {
  return {name, clean, clean + sigma.mul(white_noise(clean.size(), 1)), sigma};
}

NoiseCase photon_case(double photons, int seed = 1) {
  const cv::Mat scene = fallen_leaves(kVaryingSize, 40);
  NoiseCase counted{"photons", scene.mul(scene), {}, {}};
  counted.noisy = count_photons(counted.clean, photons, seed);
  cv::sqrt(counted.clean / photons, counted.sigma);
  return counted;
}

NoiseCase speckle_case(int looks) {
  cv::Mat clean;
  cv::exp(4 * fallen_leaves(kVaryingSize, 40) - 4, clean);
  cv::Mat intensity = cv::Mat::zeros(kVaryingSize, CV_32F);
  for (int k = 1; k <= 2 * looks; ++k)
    intensity += white_noise(kVaryingSize, 1, k).mul(white_noise(kVaryingSize, 1, k));
  return {"speckle", clean, clean.mul(intensity) / (2 * looks), clean / std::sqrt(looks)};
}

std::vector<NoiseCase> varying_cases() {
  const cv::Mat scene = fallen_leaves(kVaryingSize, 40);
  cv::Mat_<float> ramp(kVaryingSize);
  for (int x = 0; x < ramp.cols; ++x) ramp.col(x) = 0.02 + 0.1 * x / ramp.cols;
  cv::Mat tiles(kVaryingSize, CV_32F, cv::Scalar(0.1));
  tiles.rowRange(0, 70) = 0.02;
  return {photon_case(30), speckle_case(4), with_sigma_map("ramp", scene, ramp),
          with_sigma_map("tiles", scene, tiles)};
}

double gain_in_decibels(const NoiseCase& given, const cv::Mat& result) {
  return imaging::psnr(result, given.clean, 1) - imaging::psnr(given.noisy, given.clean, 1);
}

Options with_noise_kind(NoiseKind kind) {
  Options options;
  options.noise = kind;
  return options;
}

}  // namespace

TEST_CASE("noise that varies is measured, removed better than by one sigma, and leaves the total") {
  for (const NoiseCase& given : varying_cases()) {
    CAPTURE(given.name);
    Options options;
    options.keep_noise = true;
    const Result result = denoise(given.noisy, options);
    CHECK(result.summary.noise == NoiseKind::automatic);
    CHECK(result.summary.warnings.empty());
    cv::Mat miss;
    cv::log(result.summary.noise_map / given.sigma, miss);
    CHECK(cv::mean(cv::abs(miss))[0] < 0.2);
    const auto gain_of_solve = [&](NoiseKind kind) {
      Options alone = with_noise_kind(kind);
      alone.blend = {{"tv", 1}};
      return gain_in_decibels(given, denoise(given.noisy, alone).image);
    };
    CHECK(gain_of_solve(NoiseKind::automatic) > 0.8 + gain_of_solve(NoiseKind::gaussian));
    CHECK(cv::sum(result.image)[0] == doctest::Approx(cv::sum(given.noisy)[0]).epsilon(2e-3));

    options.noise_map = given.sigma;
    CHECK(gain_in_decibels(given, denoise(given.noisy, options).image) ==
          doctest::Approx(gain_in_decibels(given, result.image)).epsilon(0.15));
  }
}

TEST_CASE("the noisy side of a seam between tiles gets most of its sigma") {
  const cv::Mat scene = fallen_leaves(kVaryingSize, 40);
  Options options;
  options.keep_noise = true;
  for (const int seam : {64, 69, 74, 78}) {
    cv::Mat sigma(kVaryingSize, CV_32F, cv::Scalar(0.1));
    sigma.rowRange(0, seam) = 0.02;
    const cv::Mat map = denoise(with_sigma_map("tiles", scene, sigma).noisy, options).summary.noise_map;
    CAPTURE(seam);
    CHECK(cv::mean(map.rowRange(seam + 2, seam + 6))[0] > 0.07);
  }
}

TEST_CASE("the settings reproduce a run with their profile, and without it by measuring again") {
  for (const NoiseCase& given : varying_cases()) {
    CAPTURE(given.name);
    const Result first = denoise(given.noisy);
    Options again;
    again.per_problem = first.summary.settings;
    CHECK(same_bytes(denoise(given.noisy, again).image, first.image));
    again.per_problem.front().noise_profile = {};
    again.noise = first.summary.noise;
    again.threads = 1;
    CHECK(same_bytes(denoise(given.noisy, again).image, first.image));
  }
}

TEST_CASE("even white noise gets the flat model, however busy the scene") {
  for (const int leaves : {0, 100, 3000}) {
    for (const double sigma : {0.03, 0.2}) {
      const cv::Mat noisy =
          fallen_leaves(kVaryingSize, leaves) + white_noise(kVaryingSize, sigma, leaves + 1);
      const NoiseProfile profile = choose_settings(noisy).front().noise_profile;
      CAPTURE(leaves);
      CHECK(profile.curve.size() == 1);
      CHECK_FALSE(profile.uneven);
      CHECK(profile.spectrum.empty());
    }
  }
}

TEST_CASE("a named kind of noise does as well as a measured one") {
  double lead = 0;
  for (const auto& [given, kind] :
       {std::pair(photon_case(3), NoiseKind::poisson), std::pair(photon_case(3, 2), NoiseKind::poisson),
        std::pair(photon_case(3, 3), NoiseKind::poisson), std::pair(speckle_case(1), NoiseKind::speckle)}) {
    const Result named = denoise(given.noisy, with_noise_kind(kind));
    CHECK(named.summary.noise == kind);
    CHECK(gain_in_decibels(given, named.image) > 9);
    lead += gain_in_decibels(given, named.image) - gain_in_decibels(given, denoise(given.noisy).image);
    // What is given back is not taken from anywhere else.
    CHECK(cv::sum(named.image)[0] == doctest::Approx(cv::sum(given.noisy)[0]).epsilon(4e-3));
  }
  CHECK(lead / 4 > -0.3);
}

TEST_CASE("a map of white noise does as well as its sigma, also on a scene that hides the noise") {
  Options mapped, given;
  mapped.noise_map = cv::Mat(64, 64, CV_32F, cv::Scalar(0.03));
  given.sigma = 0.03;
  given.blend = {{"best", 1}};
  for (int seed = 1; seed <= 8; ++seed) {
    cv::Mat clean;
    cv::Mat(correlated_noise({64, 64}, 1, 1.5, 20 + seed) > 0).convertTo(clean, CV_32F, 1.0 / 255);
    cv::GaussianBlur(clean, clean, {}, 0.7);
    const cv::Mat noisy = clean + white_noise(clean.size(), 0.03, seed);
    CHECK(rms_distance(denoise(noisy, mapped).image, clean) <
          1.08 * rms_distance(denoise(noisy, given).image, clean));
  }
}

TEST_CASE("the patch stage keeps the total under photon noise and speckle, in volumes too") {
  for (const auto& [given, kind] :
       {std::pair(photon_case(3), NoiseKind::poisson), std::pair(speckle_case(1), NoiseKind::speckle)}) {
    Options options = with_noise_kind(kind);
    options.texture = true;
    const auto total = doctest::Approx(cv::sum(given.noisy)[0]).epsilon(5e-3);
    CHECK(cv::sum(denoise(given.noisy, options).image)[0] == total);
    const cv::Mat volume = given.noisy.reshape(1, {10, 16, kVaryingSize.width});
    CHECK(cv::sum(denoise_volume(volume, options).image)[0] == total);
  }
}

TEST_CASE("rare counts within a black frame are not taken for a drawing") {
  cv::Mat light = cv::Mat::zeros(192, 192, CV_32F);
  cv::circle(light, {96, 96}, 96, 0.1, cv::FILLED);
  for (int k = 0; k < 14; ++k) cv::line(light, {30 + 9 * k, 40}, {160 - 7 * k, 160}, 0.8, 2);
  for (int seed = 1; seed <= 3; ++seed) {
    const cv::Mat counts = count_photons(light, 1, seed);
    CHECK(rms_distance(denoise(counts).image, light) < rms_distance(counts, light) / 2);
  }
}

TEST_CASE("data at or below the black level gets the noise that it has there") {
  constexpr double kReadNoise = 2;
  cv::Mat light = cv::Mat::zeros(96, 96, CV_32F);
  light.colRange(64, 96) = 200;
  const cv::Mat frame = count_photons(light, 1) + white_noise(light.size(), kReadNoise);
  for (const NoiseKind kind : {NoiseKind::poisson, NoiseKind::speckle}) {
    for (const double black : {0.0, 1.0, 50.0, 1e3, 1e5}) {
      CAPTURE(black);
      Options options = with_noise_kind(kind);
      options.keep_noise = true;
      if (kind == NoiseKind::poisson) options.offset = black;
      cv::Mat given;
      frame.convertTo(given, CV_64F);
      if (kind == NoiseKind::speckle) given -= black;
      const Result result = denoise(given, options);
      REQUIRE(cv::checkRange(result.image));
      const cv::Rect dark(0, 0, 48, 96);
      CHECK(cv::mean(result.summary.noise_map(dark))[0] == doctest::Approx(kReadNoise).epsilon(0.4).scale(0));
      cv::Scalar mean, left;
      cv::meanStdDev(result.image(dark), mean, left);
      CHECK(left[0] < kReadNoise / 2);
    }
  }
}

TEST_CASE("a few photons in a hundred pixels get their own sigma") {
  constexpr double kRate = 0.04;
  const cv::Mat counts = count_photons(cv::Mat(128, 128, CV_32F, cv::Scalar(kRate)), 1);
  for (const NoiseKind kind : {NoiseKind::automatic, NoiseKind::poisson}) {
    Options options = with_noise_kind(kind);
    options.keep_noise = true;
    CHECK(cv::mean(denoise(counts, options).summary.noise_map)[0] ==
          doctest::Approx(std::sqrt(kRate)).epsilon(0.25).scale(0));
  }
}

TEST_CASE("a wild sigma in a noise map stays local") {
  const cv::Mat noisy = noisy_scene({64, 48});
  Options options;
  options.noise_map = cv::Mat(noisy.size(), CV_32F, cv::Scalar(0.08));
  const cv::Mat tame = denoise(noisy, options).image;
  for (const float wild : {1e6F, 3e38F, HUGE_VALF}) {
    options.noise_map.at<float>(20, 20) = wild;
    CHECK(rms_distance(denoise(noisy, options).image, tame) < 0.008);
  }
}

TEST_CASE("a given alpha or sigma keeps the noise Gaussian") {
  const cv::Mat noisy = photon_case(30).noisy;
  Options options;
  SUBCASE("alpha") {
    options.alpha = 10;
  }
  SUBCASE("sigma") {
    options.sigma = 0.1;
  }
  const Result result = denoise(noisy, options);
  CHECK(result.summary.noise == NoiseKind::gaussian);
  options.noise = NoiseKind::gaussian;
  CHECK(same_bytes(denoise(noisy, options).image, result.image));
}

TEST_CASE("strips do not show in the noise model, the weights or the trend") {
  cv::Mat tall;
  cv::repeat(varying_cases().back().noisy + photon_case(100).noisy, 3, 1, tall);
  Options options;
  options.trend = 0.5;
  options.tolerance = 0.2;
  const cv::Mat whole = denoise(tall, options).image;
  options.max_memory = 1;
  try {
    denoise(tall, options);
  } catch (const MemoryBudgetTooSmall& error) {
    options.max_memory = error.needed();
  }
  CHECK(levels_apart(denoise(tall, options).image, whole, tall) < 0.3);
}

TEST_CASE("smooth slopes get a trend, which the kept mesh includes") {
  cv::Mat_<float> dome(kVaryingSize);
  dome.forEach(
      [](float& value, const int* at) { value = static_cast<float>(std::sin(at[0] / 25.0) + at[1] / 90.0); });
  const cv::Mat noisy = dome + white_noise(kVaryingSize, 0.04);
  for (const MeshKind mesh : kAllMeshes) {
    Options options;
    options.mesh = mesh;
    options.keep_mesh = true;
    options.blend = {{"tv", 1}};  // or the blurs would mend the steps
    const Result result = denoise(noisy, options);
    CHECK(result.summary.settings.front().trend == 1);
    const ImageMesh& kept = result.summary.mesh;
    CHECK(std::ranges::max(kept.side_values) == doctest::Approx(3.12).epsilon(0.03));
    options.trend = 0;
    CHECK(rms_distance(result.image, dome) < 0.6 * rms_distance(denoise(noisy, options).image, dome));
  }
}

TEST_CASE("each plane of a stack does as well as alone, whatever its neighbours hold") {
  std::vector<NoiseCase> frames;
  for (const double photons : {400.0, 100.0, 50.0, 35.0, 25.0}) {
    NoiseCase& frame = frames.emplace_back(photon_case(photons, static_cast<int>(photons)));
    frame.clean *= photons;
    frame.noisy *= photons;
  }
  frames[1].clean.at<float>(9, 9) = frames[1].noisy.at<float>(9, 9) = 5000;
  frames[2].noisy = 0;
  const Stack stack{frames.size(), [&](std::size_t k) { return StackPlane{frames[k].noisy, {}, {}}; }};
  for (const NoiseKind kind : {NoiseKind::unset, NoiseKind::poisson}) {
    const Options shared = options_for_stack(stack, with_noise_kind(kind));
    CHECK(cv::countNonZero(denoise(frames[2].noisy, shared).image) == 0);
    for (const int k : {0, 1, 4}) {
      CAPTURE(k);
      const double alone = gain_in_decibels(frames[k], denoise(frames[k].noisy, with_noise_kind(kind)).image);
      CHECK(gain_in_decibels(frames[k], denoise(frames[k].noisy, shared).image) > alone - 0.7);
    }
  }
}

TEST_CASE("under one photon law, the plane that lends its sigma may be far darker") {
  const NoiseCase bright = photon_case(400);
  Options options = with_noise_kind(NoiseKind::poisson);
  const Settings own = choose_settings(bright.noisy, options).front();
  options.gain = own.gain;
  options.offset = own.offset;
  const auto with_sigma_times = [&](double factor) {
    options.sigma = own.sigma.value() * factor;
    options.alpha = own.alpha.value() / factor;
    options.edge_weight = own.edge_weight;
    return denoise(bright.noisy, options).image;
  };
  CHECK(levels_apart(with_sigma_times(0.02), with_sigma_times(1), bright.noisy) < 0.2);
}

TEST_CASE("faint noise under high edges does not keep the solver going") {
  const cv::Mat nearly_clean = fallen_leaves(kVaryingSize, 300) + white_noise(kVaryingSize, 5e-4);
  for (const MeshKind mesh : kAllMeshes) {
    Options options;
    options.mesh = mesh;
    options.max_iterations = 200;
    CHECK(denoise(nearly_clean, options).summary.converged);
  }
}

TEST_CASE("choosing settings reports progress, and can be cancelled at each report") {
  const cv::Mat noisy = noisy_scene(kVaryingSize);
  Options options;
  int reports = 0;
  int last_allowed = INT_MAX;
  options.progress = [&](const Progress& /*progress*/) { return ++reports <= last_allowed; };
  choose_settings(noisy, options);
  const int all = reports;
  CHECK(all > 3);
  for (last_allowed = 0; last_allowed < all; ++last_allowed) {
    reports = 0;
    CHECK_THROWS_AS(choose_settings(noisy, options), Cancelled);
  }
}

}  // namespace tvdenoise::test
