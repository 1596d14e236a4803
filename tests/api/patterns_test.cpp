#include <doctest/doctest.h>

#include <algorithm>

#include "support/denoising.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::test {
namespace {

const cv::Size kPatternedSize(160, 160);
constexpr double kPatternedSigma = 0.02;

template <class Formula>
cv::Mat drawn_by(Formula formula) {
  cv::Mat_<float> plane(kPatternedSize);
  for (int y = 0; y < plane.rows; ++y) {
    for (int x = 0; x < plane.cols; ++x) plane(y, x) = static_cast<float>(formula(y, x));
  }
  return plane;
}

/// Random heights, a pixel apart, at the place that the formula gives.
template <class Place>
cv::Mat offsets_by(Place place, double height = 0.04) {
  const cv::Mat_<float> heights = white_noise({400, 1}, height, 5);
  return drawn_by([&](int y, int x) {
    const double at = place(y, x);
    return std::lerp(heights(cvFloor(at)), heights(cvFloor(at) + 1), at - std::floor(at));
  });
}

cv::Mat row_banding() {
  return offsets_by([](int y, int /*x*/) { return y; });
}

cv::Mat patterned_scene() {
  return fallen_leaves(kPatternedSize, 40);
}

cv::Mat noisy_patterned_scene() {
  return patterned_scene() + white_noise(kPatternedSize, kPatternedSigma);
}

/// With so large an alpha, the result is the input less its patterns.
Options only_patterns(bool rings = false) {
  Options options = with_alpha(1e6);
  (rings ? options.rings : options.destripe) = true;
  return options;
}

bool is_advised(const cv::Mat& image, const std::string& option, Options options = with_alpha(40)) {
  options.noise = NoiseKind::automatic;
  return std::ranges::count(denoise(image, options).summary.advice, option, &Warning::option) > 0;
}

void check_is_advised_and_removed(const cv::Mat& pattern, const std::string& words, bool rings = false) {
  CAPTURE(words);
  const cv::Mat noisy = noisy_patterned_scene();
  const cv::Mat patterned = noisy + pattern;
  const Result result = denoise(patterned, only_patterns(rings));
  CHECK(result.summary.noise_found.front().ends_with("; " + words));
  CHECK(rms_distance(result.image, noisy) < 0.45 * rms_distance(patterned, noisy));
  CHECK(is_advised(patterned, rings ? "rings" : "destripe"));
}

TEST_CASE("banding and curtains are removed at any angle") {
  check_is_advised_and_removed(row_banding(), "stripes along rows");
  check_is_advised_and_removed(offsets_by([](int y, int x) { return 0.8 * x + 0.6 * y; }), "slanted stripes");
  cv::Mat curtains;
  cv::GaussianBlur(white_noise(kPatternedSize, 0.4, 3), curtains, {}, 0.5, 20);
  check_is_advised_and_removed(curtains, "stripes along columns");
}

TEST_CASE("ripples and print screens are removed") {
  check_is_advised_and_removed(drawn_by([](int y, int x) { return 0.04 * std::sin(0.83 * x - 0.31 * y); }),
                               "ripples");
  check_is_advised_and_removed(
      drawn_by([](int y, int x) { return 0.2 * std::sin(1.1 * x) * std::sin(1.1 * y); }), "ripples");
}

TEST_CASE("scars and dead lines are filled from their sides") {
  cv::Mat scars = cv::Mat::zeros(kPatternedSize, CV_32F);
  cv::RNG random(3);
  for (int k = 0; k < 24; ++k) {
    const int left = random.uniform(0, 110);
    scars.row(random.uniform(2, 158)).colRange(left, left + random.uniform(20, 50)) =
        random.uniform(0.25, 0.6);
  }
  check_is_advised_and_removed(scars, "scars");
  cv::Mat dead = noisy_patterned_scene();
  dead.col(70) = -0.3;
  CHECK(rms_distance(denoise(dead, only_patterns()).image.col(70), patterned_scene().col(70)) < 0.05);
}

TEST_CASE("rings are removed about the middle, or about a given centre") {
  check_is_advised_and_removed(offsets_by([](int y, int x) { return std::hypot(y - 79.5, x - 79.5); }),
                               "rings", true);
  const cv::Mat rings = offsets_by([](int y, int x) { return std::hypot(y - 50, x - 100); });
  Options options = only_patterns(true);
  options.centre = {50, 100};
  const cv::Mat noisy = noisy_patterned_scene();
  CHECK(cv::norm(denoise(noisy + rings, options).image, noisy) < 0.45 * cv::norm(rings));
}

TEST_CASE("a horizon, a fence, a ruling and a round object are left as without the options") {
  const std::vector<cv::Mat> things{
      drawn_by([](int, int) { return 0; }),
      drawn_by([](int y, int) { return y > 70 ? 0.3 : 0; }),
      drawn_by([](int y, int x) { return y > 60 && x % 11 < 3 ? 0.3 : 0; }),
      drawn_by([](int, int x) { return x % 14 < 4 ? 0.3 : 0; }),
      drawn_by([](int y, int) { return y % 12 == 0 ? -0.3 : 0; }),
      drawn_by([](int y, int x) { return std::hypot(y - 79.5, x - 79.5) < 40 ? 0.3 : 0; })};
  for (std::size_t k = 0; k < things.size(); ++k) {
    CAPTURE(k);
    const cv::Mat image = noisy_patterned_scene() + things[k];
    Options options = with_alpha(40);
    const cv::Mat plain = denoise(image, options).image;
    options.destripe = options.rings = true;
    const Result result = denoise(image, options);
    CAPTURE(result.summary.noise_found.front());
    CHECK(same_bytes(result.image, plain));
    options = with_alpha(40);
    options.noise = NoiseKind::automatic;
    CHECK(denoise(image, options).summary.advice.empty());
  }
}

TEST_CASE("holes and saturated areas get no imprint of a pattern, whatever the threads") {
  cv::Mat image;
  cv::Mat(noisy_patterned_scene() + row_banding()).convertTo(image, CV_8U, 200, 20);
  const cv::Rect saturated(10, 10, 40, 40);
  const cv::Rect missing(100, 90, 30, 30);
  image(saturated) = 255;
  image(missing) = 0;
  Options options = only_patterns();
  options.no_data = 0;
  options.threads = 1;
  const cv::Mat result = denoise(image, options).image;
  CHECK(rms_distance(result, image) > 5);
  for (const cv::Rect place : {saturated, missing}) CHECK(same_bytes(result(place), image(place)));
  options.threads = 3;
  CHECK(same_bytes(denoise(image, options).image, result));
}

TEST_CASE("banding is removed from one colour channel, and from each plane of a volume") {
  const cv::Mat noisy = noisy_patterned_scene();
  const cv::Mat banded = noisy + row_banding();
  cv::Mat colour;
  cv::Mat red;
  cv::merge(std::vector{noisy, cv::Mat(patterned_scene() + white_noise(kPatternedSize, kPatternedSigma, 2)),
                        banded},
            colour);
  cv::extractChannel(denoise(colour, only_patterns()).image, red, 2);
  CHECK(rms_distance(red, noisy) < 0.45 * rms_distance(banded, noisy));

  const Stack stack{2, [&](std::size_t z) { return StackPlane{z == 0 ? noisy : banded, {}, {}}; }};
  const auto check_plane = [&](std::size_t z, const cv::Mat& plane) {
    CHECK(rms_distance(plane, noisy) < (z == 0 ? 0.01 : 0.45) * rms_distance(banded, noisy));
  };
  CHECK(denoise_volume(stack, check_plane, only_patterns())
            .noise_found.front()
            .ends_with("stripes along rows"));
}

}  // namespace
}  // namespace tvdenoise::test
