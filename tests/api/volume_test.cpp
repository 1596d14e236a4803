#include <doctest/doctest.h>

#include <limits>

#include "support/volumes.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise {
namespace {

using test::levels_apart;
using test::part_of_volume;

constexpr float kMissingVoxel = std::numeric_limits<float>::quiet_NaN();

Options volume_options(double alpha) {
  Options options;
  options.alpha = alpha;
  return options;
}

cv::Mat volume_plane(const cv::Mat& volume, std::size_t z) {
  return {volume.size[1], volume.size[2], volume.type(), volume.data + z * volume.step[0], volume.step[1]};
}

Stack stack_of_volume(const cv::Mat& volume) {
  return {static_cast<std::size_t>(volume.size[0]), [volume](std::size_t z) {
            return StackPlane{volume_plane(volume, z), {}, {}};
          }};
}

/// The options with the least memory that will do, and so with the most blocks.
Options with_least_memory(const cv::Mat& volume, Options options) {
  options.max_memory = 1;
  try {
    denoise_volume(volume, options);
  } catch (const MemoryBudgetTooSmall& error) {
    options.max_memory = error.needed();
  }
  REQUIRE(options.max_memory > 1);
  return options;
}

std::string refused_volume_option(const cv::Mat& volume, const Options& options) {
  try {
    denoise_volume(volume, options);
  } catch (const InvalidOption& error) {
    return error.option();
  }
  return "";
}

}  // namespace

TEST_CASE("a step along any axis of a volume loses the exact height, by its spacing") {
  for (int axis = 0; axis < 3; ++axis) {
    for (const bool thin : {false, true}) {
      test::VolumeSize size = thin ? test::VolumeSize{2, 1, 1} : test::VolumeSize{3, 4, 5};
      size[axis] = 40;
      std::vector lower(3, cv::Range::all());
      lower[axis] = {0, 16};
      cv::Mat volume(3, size.data(), CV_32F, cv::Scalar(1));
      volume(lower) = 0;
      Options options = volume_options(0.25);
      options.tolerance = 0.2;
      options.spacing = {0.5, 0.5, 0.5};
      options.spacing[axis] = 1;
      const cv::Mat_<float> result = denoise_volume(volume, options).image;
      CAPTURE(axis);
      CHECK(result(0, 0, 0) == doctest::Approx(1 / (0.25 * 16 * 2)).epsilon(0.03).scale(0));
      CHECK(1 - result(size[0] - 1, size[1] - 1, size[2] - 1) ==
            doctest::Approx(1 / (0.25 * 24 * 2)).epsilon(0.03).scale(0));
    }
  }
}

TEST_CASE("blocks of a volume leave no seam, and their bound holds for the whole") {
  const cv::Mat grey = test::noisy_ball_volume({27, 25, 7});
  cv::Mat colour;
  cv::merge(std::vector{grey, test::noisy_ball_volume({27, 25, 7}, 0.1, 2), grey}, colour);
  Options steered = volume_options(14);
  steered.edge_weight = 1;
  steered.trend = 0.5;
  steered.sigma = 0.1;
  steered.spacing = {2, 1, 1};
  for (auto [volume, options] : {std::pair(grey, volume_options(12)), std::pair(grey, steered),
                                 std::pair(colour, volume_options(25))}) {
    const Result blocks = denoise_volume(volume, with_least_memory(volume, options));
    const Result whole = denoise_volume(volume, options);
    options.tolerance = 0.05;
    const cv::Mat exact = denoise_volume(volume, options).image;
    CHECK(levels_apart(blocks.image, whole.image) > 0);
    CHECK(levels_apart(blocks.image, exact) <= 255 * blocks.summary.error_bound);
    CHECK(blocks.summary.error_bound < 2 * whole.summary.error_bound);
    for (int k = 0; k < 25; ++k) {
      const cv::Range one(k, k + 1);
      CHECK(levels_apart(part_of_volume(blocks.image, one), part_of_volume(exact, one)) < 1);
      CHECK(levels_apart(part_of_volume(blocks.image, cv::Range::all(), one),
                         part_of_volume(exact, cv::Range::all(), one)) < 1);
    }
  }
}

TEST_CASE("a volume is streamed through a buffer that its reader reuses") {
  const cv::Mat volume = test::noisy_ball_volume({60, 6, 5});
  Options options = with_least_memory(volume, volume_options(20));
  const cv::Mat expected = denoise_volume(volume, options).image;
  *options.max_memory -= 2 * volume.total() * volume.elemSize();
  cv::Mat buffer;
  std::size_t last_read = 0;
  std::size_t written = 0;
  const Stack stack{60, [&](std::size_t z) {
                      volume_plane(volume, last_read = z).copyTo(buffer);
                      return StackPlane{buffer, {}, {}};
                    }};
  denoise_volume(
      stack,
      [&](std::size_t z, const cv::Mat& plane) {
        CHECK(z == written++);
        CHECK(last_read < z + 15);
        CHECK(cv::norm(plane, volume_plane(expected, z)) == 0);
      },
      options);
  CHECK(written == 60);
}

TEST_CASE("objects thousands of sigmas high do not ring") {
  constexpr double kSigma = 1e-4;
  const test::VolumeSize size{12, 24, 24};
  const cv::Mat clean = test::ball_volume(size);
  for (const Options& options : {Options(), volume_options(1 / kSigma)}) {
    const cv::Mat result = denoise_volume(test::noisy_ball_volume(size, kSigma), options).image;
    CHECK(levels_apart(result, clean) < 255 * kSigma);
    CHECK(cv::norm(result, clean, cv::NORM_INF) < 10 * kSigma);
  }
}

TEST_CASE("a volume's automatic settings are near the best, and reproduce the run on any number of threads") {
  const test::VolumeSize size{20, 32, 32};
  const cv::Mat clean = test::ball_volume(size);
  const cv::Mat noisy = test::noisy_ball_volume(size, 0.05);
  const Result automatic = denoise_volume(noisy);
  const Settings& chosen = automatic.summary.settings.at(0);
  CHECK(chosen.sigma.value() == doctest::Approx(0.05).epsilon(0.1).scale(0));
  CHECK(automatic.summary.removed == doctest::Approx(levels_apart(noisy, automatic.image) / 255));
  CHECK(automatic.summary.triangles == 5 * noisy.total());
  for (const Warning& warning : automatic.summary.warnings) FAIL_CHECK(warning.finding);
  for (const double alpha : {15, 25, 40})
    CHECK(levels_apart(automatic.image, clean) <
          levels_apart(denoise_volume(noisy, volume_options(alpha)).image, clean));

  Options again;
  again.per_problem = automatic.summary.settings;
  again.threads = 3;
  CHECK(levels_apart(denoise_volume(noisy, again).image, automatic.image) == 0);
  CHECK(choose_volume_settings(stack_of_volume(noisy)).at(0).alpha == chosen.alpha);
  again.texture = true;
  CHECK(levels_apart(denoise_volume(noisy, again).image, clean) < 0.4 * levels_apart(noisy, clean));
}

TEST_CASE("the smoothing of a volume follows noise that grows with depth, measured or given") {
  const test::VolumeSize size{12, 64, 64};
  const cv::Mat clean = test::ball_volume(size);
  cv::Mat sigmas = clean.clone();
  for (int z = 0; z < size[0]; ++z) volume_plane(sigmas, z) = 0.01 * std::pow(1.25, z);
  cv::Mat noisy;
  cv::multiply(test::noise_volume(size, 1), sigmas, noisy);
  noisy += clean;
  Options options;
  options.alpha = 30;
  options.noise = NoiseKind::automatic;
  const double measured = levels_apart(denoise_volume(noisy, options).image, clean);
  options.noise_map = sigmas;
  const double mapped = levels_apart(denoise_volume(noisy, options).image, clean);
  options.noise_map = cv::Mat();
  options.noise = NoiseKind::gaussian;
  const double flat = levels_apart(denoise_volume(noisy, options).image, clean);
  CHECK(measured < 0.85 * flat);
  CHECK(mapped < 0.85 * flat);
}

TEST_CASE("missing voxels come back as they are, affect no other, and can be filled") {
  const test::VolumeSize size{14, 12, 12};
  cv::Mat volume = test::noise_volume(size, 0.02);
  part_of_volume(volume, cv::Range::all(), {0, 2}) -= 0.7;
  volume += 0.8;
  cv::Mat mask(3, size.data(), CV_8U, cv::Scalar(255));
  part_of_volume(mask, {2, 6}, {5, 10}, {3, 9}) = 0;
  part_of_volume(mask, {9, 14}) = 0;
  cv::Mat hidden;
  cv::bitwise_not(mask, hidden);
  const auto with_hidden = [&](double value) { return volume.clone().setTo(value, hidden); };

  Options options = volume_options(20);
  cv::Mat by_nan = denoise_volume(with_hidden(kMissingVoxel), options).image;
  cv::patchNaNs(by_nan, -5);
  options.no_data = -5;
  CHECK(levels_apart(denoise_volume(with_hidden(-5), options).image, by_nan) == 0);
  options.no_data.reset();
  options.mask = mask;
  CHECK(levels_apart(denoise_volume(with_hidden(-5), options).image, by_nan) == 0);
  CHECK(cv::mean(by_nan, hidden)[0] == doctest::Approx(-5));
  CHECK(cv::mean(part_of_volume(by_nan, {8, 9}, {4, 12}))[0] == doctest::Approx(0.8).epsilon(0.01));
  options.fill = true;
  CHECK(cv::mean(part_of_volume(denoise_volume(with_hidden(-5), options).image, {2, 14}, {6, 9},
                                {4, 8}))[0] == doctest::Approx(0.8).epsilon(0.01));
}

TEST_CASE("bands of a volume do not mix, opacity is copied, and the output may be float") {
  const test::VolumeSize size{5, 6, 7};
  std::vector<cv::Mat> bands(3);
  for (int b = 0; b < 2; ++b) test::noisy_ball_volume(size, 0.05, b + 1).convertTo(bands[b], CV_8U, 255);
  bands[2] = cv::Mat(3, size.data(), CV_8U, cv::Scalar(200));
  cv::Mat volume;
  cv::merge(bands, volume);
  Options options = volume_options(15);
  options.float_output = true;
  const cv::Mat second = denoise_volume(bands[1], options).image;
  options.opacity_channel = 2;
  const Result result = denoise_volume(volume, options);
  REQUIRE(result.image.type() == CV_32FC3);
  CHECK(result.summary.settings.size() == 2);
  cv::split(result.image, bands);
  CHECK(levels_apart(bands[1], second) == 0);
  CHECK(cv::mean(bands[2])[0] == doctest::Approx(200));
}

TEST_CASE("volumes without noise or without samples come back unchanged") {
  const test::VolumeSize size{6, 40, 40};
  for (const cv::Mat& volume : {test::ball_volume(size), cv::Mat(3, size.data(), CV_16U, cv::Scalar(7))})
    CHECK(levels_apart(denoise_volume(volume).image, volume) < 1e-4);
  const Result empty = denoise_volume(cv::Mat(3, size.data(), CV_32F, cv::Scalar(kMissingVoxel)));
  CHECK(std::isnan(empty.image.at<float>(3, 4, 5)));
}

TEST_CASE("volumes of any small shape keep their mean") {
  cv::RNG random(3);
  for (int round = 0; round < 20; ++round) {
    const auto side = [&] { return std::array{1, 2, 3, 17, 33}[random.uniform(0, 5)]; };
    const cv::Mat volume = test::noisy_ball_volume(
        {round == 0 ? 200 : 1 + side() % 5, round == 0 ? 1 : side() % 20, round == 0 ? 1 : side()}, 0.1,
        round);
    Options options;
    options.texture = round % 4 == 1;
    if (round % 2 == 1) options.alpha = std::pow(10, random.uniform(-1.0, 3.0));
    const Result result = denoise_volume(volume, options);
    CAPTURE(round);
    CHECK(result.summary.converged);
    CHECK(std::isfinite(result.summary.error_bound));
    CHECK(std::abs(cv::mean(result.image)[0] - cv::mean(volume)[0]) < 0.005);
    if (round == 0) CHECK(result.summary.removed > 0.05);
  }
}

TEST_CASE("a volume's progress rises to 1, and it can be cancelled at any time") {
  const cv::Mat volume = test::noisy_ball_volume({16, 8, 8});
  Options options = volume_options(20);
  std::vector<double> fractions;
  options.progress = [&](const Progress& progress) { return fractions.emplace_back(progress.fraction) >= 0; };
  denoise_volume(volume, options);
  CHECK(std::ranges::is_sorted(fractions));
  CHECK(fractions.back() == 1);
  for (const double limit : {0.0, 0.5, 0.99}) {
    options.progress = [=](const Progress& progress) { return progress.fraction < limit; };
    CHECK_THROWS_AS(denoise_volume(volume, options), Cancelled);
  }
}

TEST_CASE("what is no volume, or no option for one, is refused") {
  const cv::Mat volume = test::noisy_ball_volume({4, 5, 6});
  const auto refused = [&](auto Options::*member, const auto& value) {
    Options options;
    options.*member = value;
    return refused_volume_option(volume, options);
  };
  CHECK(refused(&Options::mesh, MeshKind::graded) == "mesh");
  CHECK(refused(&Options::mesh, MeshKind::adaptive) == "mesh");
  CHECK(refused(&Options::mosaic, true) == "mosaic");
  CHECK(refused(&Options::keep_mesh, true) == "keep_mesh");
  CHECK(refused(&Options::mask, cv::Mat(3, 3, CV_8U)) == "mask");
  CHECK(refused(&Options::noise_map, test::noise_volume({3, 5, 6}, 1)) == "noise_map");
  for (const double side : {0.0, -1.0, HUGE_VAL, std::nan(""), 1e4})
    CHECK(refused(&Options::spacing, std::array{side, 1.0, 1.0}) == "spacing");

  CHECK_THROWS_AS(denoise_volume(cv::Mat()), Error);
  CHECK_THROWS_AS(denoise_volume(volume_plane(volume, 0)), Error);
  CHECK_THROWS_AS(denoise_volume(part_of_volume(volume, {0, 1})), Error);
  for (const cv::Mat& odd :
       {cv::Mat(), cv::Mat(cv::Mat::zeros(5, 7, CV_32F)), cv::Mat(cv::Mat::zeros(5, 6, CV_8U))}) {
    const Stack stack{4, [&](std::size_t z) {
                        return StackPlane{z == 2 ? odd : volume_plane(volume, z), {}, {}};
                      }};
    CHECK_THROWS_WITH_AS(choose_volume_settings(stack), doctest::Contains("plane 3"), Error);
  }
}

}  // namespace tvdenoise
