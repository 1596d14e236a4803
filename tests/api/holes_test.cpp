#include <doctest/doctest.h>

#include <cfloat>

#include "support/denoising.hpp"

namespace tvdenoise::test {
namespace {

const cv::Size kHoleySize(131, 101);

/// 255 on a corner, a disc and scattered pixels.
cv::Mat some_holes() {
  cv::Mat holes = white_noise(kHoleySize, 1, 9) > 2;
  holes({0, 0, 30, 25}) = 255;
  cv::circle(holes, {80, 60}, 9, 255, cv::FILLED);
  return holes;
}

cv::Mat with_value(const cv::Mat& image, const cv::Mat& where, double value) {
  return image.clone().setTo(cv::Scalar::all(value), where);
}

std::string remedy_of(const Result& result) {
  return result.summary.warnings.empty() ? "" : result.summary.warnings.front().option;
}

/// Red, green and blue sites with unequal gains. `greens_first` starts the tile with a green one.
cv::Mat as_mosaic(const cv::Mat& scene, bool greens_first) {
  cv::Mat_<float> mosaic = scene.clone();
  const std::array<float, 3> gains{0.5F, 1, 0.7F};
  mosaic.forEach(
      [&](float& value, const int* at) { value *= gains[at[0] % 2 + (at[1] + (greens_first ? 1 : 0)) % 2]; });
  return mosaic;
}

}  // namespace

TEST_CASE("no-data values and masks are NaN by other names, and come back exactly") {
  const cv::Mat holes = some_holes();
  for (const int channels : {1, 3}) {
    const cv::Mat image = noisy_scene(kHoleySize, channels);
    const cv::Mat expected = denoise(with_value(image, holes, NAN)).image;
    for (const double value : {-9999.9, double{-FLT_MAX}}) {
      const cv::Mat marked = with_value(image, holes, value);
      Options options;
      SUBCASE("no-data") {
        options.no_data = value;
      }
      SUBCASE("mask") {
        options.mask = ~holes;
      }
      CHECK(same_bytes(denoise(marked, options).image, with_value(expected, holes, value)));
    }
  }
}

TEST_CASE("a large hole acts as the end of the image") {
  const cv::Mat image = noisy_scene(kHoleySize);
  const cv::Range kept(0, 60);
  Options options = with_alpha(2, MeshKind::uniform, 0.1);
  const cv::Mat cropped = denoise(image.colRange(kept), options).image;
  options.mask = cv::Mat::zeros(kHoleySize, CV_8U);
  options.mask.colRange(kept) = 1;
  CHECK(levels_apart(denoise(image, options).image.colRange(kept), cropped, image) < 2);
}

TEST_CASE("no result is turned into the no-data value") {
  for (const int depth : {CV_8S, CV_16S, CV_32S}) {
    cv::Mat image;
    white_noise(kHoleySize, 5).convertTo(image, depth);
    Options options;
    options.no_data = 0;
    CHECK(same_bytes(denoise(image, options).image == 0, image == 0));
  }
}

TEST_CASE("filling continues a slope through holes, but keeps what is transparent") {
  cv::Mat_<float> slope(kHoleySize);
  slope.forEach([](float& value, const int* at) { value = static_cast<float>(at[0] + at[1]) / 200; });
  cv::Mat holes = some_holes();
  holes({0, 0, 31, 26}) = 0;
  const cv::Mat image = with_value(slope + white_noise(kHoleySize, 0.02), holes, NAN);
  Options options;
  options.fill = true;
  CHECK(cv::norm(denoise(image, options).image, slope, cv::NORM_INF, holes) < 0.04);

  cv::Mat opacity(kHoleySize, CV_32F, cv::Scalar(1));
  opacity.setTo(0, holes);
  cv::Mat both;
  cv::merge(std::vector{with_value(image, holes, 7), opacity}, both);
  options.opacity_channel = 1;
  CHECK(cv::norm(denoise(both, options).image, both, cv::NORM_INF, holes) == 0);
}

TEST_CASE("an image with no valid sample comes back with a warning, and bad companions are refused by name") {
  const cv::Mat image = noisy_scene({20, 10});
  Options options;
  options.fill = true;
  options.mask = cv::Mat::zeros(image.size(), CV_8U);
  const Result result = denoise(image, options);
  CHECK(same_bytes(result.image, image));
  CHECK(remedy_of(result) == "mask");

  options.mask = cv::Mat::zeros(20, 10, CV_8U);
  CHECK_THROWS_WITH_AS(denoise(image, options), "mask is 10 x 20 pixels, but the image is 20 x 10",
                       InvalidOption);
  options.mask = cv::Mat();
  for (const cv::Mat& map : {cv::Mat(3, 3, CV_32F, 0.1), cv::Mat(image.size(), CV_32FC2, 0.1),
                             cv::Mat(image.size(), CV_32F, -1.0)}) {
    options.noise_map = map;
    CHECK_THROWS_WITH_AS(denoise(image, options), doctest::Contains("noise_map"), InvalidOption);
  }
}

TEST_CASE("despiking removes impulses and specks, and spares stars and thin lines") {
  cv::Mat_<float> clean = 0.1 * fallen_leaves(kHoleySize, 30);
  clean.row(20) += 0.5;
  cv::line(clean, {5, 30}, {45, 70}, 0.6);
  for (const cv::Vec3d& star :
       {cv::Vec3d(70.2, 40.4, 0.8), cv::Vec3d(100, 45, 1.3), cv::Vec3d(85.5, 55, 2)}) {
    clean.forEach([&](float& value, const int* at) {
      value += static_cast<float>(
          0.8 * std::exp(-0.5 * (std::pow(at[1] - star[0], 2) + std::pow(at[0] - star[1], 2)) /
                         (star[2] * star[2])));
    });
  }
  const cv::Mat noisy = clean + white_noise(kHoleySize, 0.01);
  cv::Mat_<float> spoilt = noisy.clone();
  cv::RNG random(4);
  for (int k = 0; k < 40; ++k) spoilt(random.uniform(76, 88), 3 * k) = random.uniform(0.4F, 3.0F);
  spoilt({20, 93, 3, 3}) = 2;
  spoilt(95, 60) = 3;
  spoilt(95, 61) = 0.5;
  spoilt(5, 50) = -1;
  CHECK(remedy_of(denoise(spoilt)) == "despike");
  CHECK(remedy_of(denoise(noisy)).empty());
  Options options;
  options.despike = true;
  const Result result = denoise(spoilt, options);
  CHECK(remedy_of(result).empty());
  CHECK(cv::norm(result.image, clean, cv::NORM_INF) < 0.06);
}

TEST_CASE("salt and pepper goes at any usual density") {
  cv::Mat clean;
  fallen_leaves(kHoleySize, 30).convertTo(clean, CV_8U, 255);
  for (const double density : {0.02, 0.2}) {
    CAPTURE(density);
    cv::Mat hit(kHoleySize, CV_32F);
    cv::RNG(2).fill(hit, cv::RNG::UNIFORM, 0, 1);
    const cv::Mat spoilt = with_value(with_value(clean, hit < density, 255), hit < density / 2, 0);
    CHECK(remedy_of(denoise(spoilt)) == "despike");
    Options options;
    options.despike = true;
    cv::Mat median;
    cv::medianBlur(spoilt, median, 3);
    CHECK(rms_distance(denoise(spoilt, options).image, clean) < 0.6 * rms_distance(median, clean));
  }
}

TEST_CASE("a mosaic is warned of, and as one keeps its colours in either phase and at odd sizes") {
  for (const bool greens_first : {false, true}) {
    const cv::Mat clean = as_mosaic(fallen_leaves(kHoleySize, 15), greens_first);
    const cv::Mat noisy = clean + white_noise(kHoleySize, 0.03);
    CHECK(remedy_of(denoise(noisy)) == "mosaic");
    Options options;
    options.mosaic = options.keep_noise = options.keep_edges = true;
    const Result result = denoise(noisy, options);
    for (const Warning& warning : result.summary.warnings) FAIL_CHECK(warning.finding);
    CHECK(rms_distance(result.image, clean) < 0.5 * 0.03);
    CHECK(result.summary.noise_map.size() == kHoleySize);
    CHECK(result.summary.edges.size() == kHoleySize);
    options.per_problem = result.summary.settings;
    CHECK(same_bytes(denoise(noisy, options).image, result.image));
    CHECK_THROWS_AS(denoise(noisy_scene({8, 8}, 3), options), InvalidOption);
  }
}

TEST_CASE("every combination of holes, impulses and kinds of noise gives finite pixels on tiny images") {
  cv::RNG random(6);
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const int width = random.uniform(1, 40);
    const cv::Mat image = noisy_scene({width, random.uniform(1, 40)}, trial % 3 == 0 ? 3 : 1);
    Options options;
    options.noise = static_cast<NoiseKind>(trial % 5);
    options.despike = random.uniform(0, 2) == 1;
    options.fill = random.uniform(0, 2) == 1;
    options.trend = random.uniform(0, 2);
    options.mosaic = image.channels() == 1 && std::min(image.rows, image.cols) > 1 && trial % 4 == 0;
    options.mask = white_noise(image.size(), 1, trial + 1) > random.uniform(-3.0, 2.0);
    CHECK(cv::checkRange(denoise(image, options).image, true, nullptr, -1, 2));
  }
}

}  // namespace tvdenoise::test
