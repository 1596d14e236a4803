#include "imaging/patches/patch_filter.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <stdexcept>

#include "runtime/parallel.hpp"
#include "support/instruction_sets.hpp"
#include "support/patch_problems.hpp"

namespace tvdenoise::imaging {
namespace {

using test::filter_whole;
using test::rms_distance;

PatchProblem one_channel_problem(const cv::Mat& noisy, double sigma) {
  PatchProblem problem;
  test::add_channel(problem, noisy, sigma);
  return problem;
}

/// The planes of an image that is `depth` planes tall, as a volume.
PatchProblem stacked(PatchProblem problem, int depth) {
  const Zyx size = {depth, problem.noisy.front().rows / depth, problem.noisy.front().cols};
  for (Planes* planes : {&problem.noisy, &problem.guide}) {
    for (cv::Mat& plane : *planes) plane = plane.reshape(1, 3, size.data());
  }
  return problem;
}

/// The same plane again and again, with new noise.
PatchProblem repeated_planes(const cv::Mat& scene, int depth, double sigma) {
  const cv::Mat tall = cv::repeat(scene, depth, 1);
  return stacked(one_channel_problem(tall + test::white_noise(tall.size(), sigma), sigma), depth);
}

TEST_CASE("patches bring back the stripes that the guide has lost") {
  const cv::Size size(90, 70);
  const PatchProblem problem = test::striped_problem(size, 3);
  const Planes result = filter_whole(problem);
  for (int c = 0; c < 3; ++c) {
    const cv::Mat scene = test::striped_leaves(size, c + 1);
    CHECK(rms_distance(result[c], scene) < 0.55 * rms_distance(problem.guide[c], scene));
  }
}

TEST_CASE("pure noise comes back flat from the patch filter") {
  const cv::Mat flat(96, 96, CV_32F, cv::Scalar(0.5));
  const cv::Mat result =
      filter_whole(one_channel_problem(flat + test::white_noise(flat.size(), 0.1), 0.1))[0];
  CHECK(rms_distance(result, flat) < 0.01);
  CHECK(cv::norm(result, flat, cv::NORM_INF) < 0.04);
}

TEST_CASE("cubes do better than squares on a volume, and a thin one gets squares") {
  const cv::Mat scene = test::striped_leaves({30, 26});
  const auto error = [&](int depth) {
    const cv::Mat result = filter_whole(repeated_planes(scene, depth, 0.08))[0];
    return rms_distance(result.reshape(1, {depth * scene.rows, scene.cols}), cv::repeat(scene, depth, 1));
  };
  CHECK(error(2) < 0.045);
  CHECK(error(12) < 0.7 * error(2));
}

TEST_CASE("every instruction set filters patches as the scalar code does") {
  PatchProblem correlated = test::striped_problem({45, 41}, 3);
  correlated.noise[1].shape.powers = {1, 1, 1, 1, 1, 0.6, 0.6, 0.6, 0.3, 0.3, 0.3, 0.1, 0.1, 0.1, 0.04};
  for (const PatchProblem& problem : {correlated, repeated_planes(test::striped_leaves({15, 13}), 9, 0.08)}) {
    Planes scalar;
    test::for_each_instruction_set([&](runtime::InstructionSet /*set*/) {
      const Planes result = filter_whole(problem);
      if (scalar.empty()) scalar = result;
      // Rounding may swap two patches that are equally near.
      for (std::size_t c = 0; c < result.size(); ++c) CHECK(rms_distance(result[c], scalar[c]) < 2e-4);
    });
  }
}

TEST_CASE("the patch filter does not depend on the threads") {
  const PatchProblem problem = test::striped_problem({1400, 20});
  const cv::Mat alone = filter_whole(problem)[0];
  runtime::with_team(3, [&] { CHECK(cv::norm(filter_whole(problem)[0], alone, cv::NORM_INF) == 0); });
}

int patch_reach(int axes) {
  return PatchFilter(Grid{{axes == 3 ? 100 : 1, 100, 100}, axes}).reach();
}

TEST_CASE("the patch filter gives the same whatever the parts that it takes a field in") {
  PatchProblem image = test::striped_problem({36, 190}, 3);
  image.noise[1].sigma = image.noise[2].sigma = 0.1;
  image.noise_factor = {0.5 + test::fallen_leaves({36, 190}, 20)};
  image.strength = 1.2;
  for (const PatchProblem& whole : {image, repeated_planes(test::striped_leaves({10, 9}), 60, 0.08)}) {
    const Planes expected = filter_whole(whole);
    const Grid grid = grid_of(expected.front());
    for (const int step : {3, 32}) {
      PatchFilter filter(grid);
      for (int top = 0; top < grid.slices();) {
        PatchProblem part = whole;
        for (Planes* planes : {&part.noisy, &part.guide, &part.noise_factor})
          *planes = slices_of(*planes, top, std::min(grid.slices(), top + step + filter.reach()));
        const Planes finished = filter.advance(part, top);
        const int bottom = top + finished.front().size[0];
        REQUIRE(bottom >= std::min(top + step, grid.slices()));
        for (std::size_t c = 0; c < finished.size(); ++c)
          CHECK(rms_distance(finished[c], slices_of(expected[c], top, bottom)) < 3e-4);
        top = bottom;
      }
    }
  }
}

TEST_CASE("a part with the declared margin is filtered like the whole") {
  const auto check = [](const PatchProblem& whole, int axis) {
    const int reach = patch_reach(whole.noisy.front().dims);
    Box cut{{}, size_of(whole.noisy.front())};
    cut.begin[axis] = 5;
    cut.end[axis] = 5 + 2 * reach + 3;
    PatchProblem part = whole;
    part.noisy = {part_of(whole.noisy[0], cut)};
    part.guide = {part_of(whole.guide[0], cut)};
    part.origin = cut.begin;
    Box wanted{{}, cut.size()};
    wanted.begin[axis] += reach;
    wanted.end[axis] -= reach;
    cut.begin[axis] += reach;
    cut.end[axis] -= reach;
    CHECK(rms_distance(part_of(filter_whole(part)[0], wanted), part_of(filter_whole(whole)[0], cut)) < 1e-4);
  };
  check(test::striped_problem({24, 2 * patch_reach(2) + 20}), 1);
  check(test::striped_problem({2 * patch_reach(2) + 20, 24}), 2);
  check(repeated_planes(test::striped_leaves({10, 9}), 2 * patch_reach(3) + 14, 0.08), 0);
}

TEST_CASE("the patch filter follows the image's offset and scale") {
  const PatchProblem problem = test::striped_problem({50, 40});
  PatchProblem moved;
  test::add_channel(moved, problem.noisy[0] / 4 - 0.125, problem.noise[0].sigma / 4);
  CHECK(rms_distance(4 * filter_whole(moved)[0] + 0.5, filter_whole(problem)[0]) < 2e-4);
}

TEST_CASE("strength, sigma and an even noise factor are interchangeable") {
  const PatchProblem problem = test::striped_problem({50, 40});
  const cv::Mat expected = filter_whole(problem)[0];
  PatchProblem stronger = problem;
  stronger.strength = 2;
  CHECK(rms_distance(filter_whole(stronger)[0], expected) > 5e-3);
  stronger.noise[0].sigma /= 8;
  stronger.noise_factor = {cv::Mat(expected.size(), CV_32F, cv::Scalar(4))};
  CHECK(rms_distance(filter_whole(stronger)[0], expected) < 2e-4);
}

TEST_CASE("where the noise steps a hundredfold, each side is filtered by its own") {
  const cv::Size size(64, 90);
  const cv::Mat scene = test::striped_leaves(size);
  cv::Mat factor(size, CV_32F, cv::Scalar(1));
  factor.rowRange(0, 45) = 0.01;
  PatchProblem problem = one_channel_problem(scene + test::white_noise(size, 0.1).mul(factor), 0.1);
  problem.noisy[0].rowRange(0, 45).copyTo(problem.guide[0].rowRange(0, 45));
  problem.noise_factor = {factor};
  const cv::Mat error = filter_whole(problem)[0] - scene;
  const auto rms = [&](int top, int bottom) {
    return cv::norm(error.rowRange(top, bottom)) / std::sqrt(size.width * (bottom - top));
  };
  CHECK(rms(0, 40) < 0.001);
  CHECK(rms(40, 45) < 0.002);
  CHECK(rms(45, 90) < 0.04);
}

TEST_CASE("the patch filter gains from knowing the noise's spectrum") {
  const cv::Size size(80, 80);
  const cv::Mat scene = test::striped_leaves(size);
  constexpr double kBlur = 1;
  PatchProblem problem = one_channel_problem(scene + test::correlated_noise(size, 0.15, kBlur), 0.15);
  double best_if_white = 1;
  for (const double strength : {0.3, 0.5, 0.8}) {
    problem.strength = strength;
    best_if_white = std::min(best_if_white, rms_distance(filter_whole(problem)[0], scene));
  }
  problem.strength = 1;
  for (int band = 0; band < kBands; ++band) {
    const double frequency = std::numbers::pi * ring_radius(std::max(kRingOfBand[band], 0)) / kNoiseBlockSide;
    problem.noise[0].shape.powers[band] = std::exp(-std::pow(kBlur * frequency, 2));
  }
  CHECK(rms_distance(filter_whole(problem)[0], scene) < 0.9 * best_if_white);
}

TEST_CASE("faint noise beside strong edges is not made worse by rounding") {
  const cv::Size size(60, 50);
  const cv::Mat scene = test::striped_leaves(size);
  for (const double sigma : {1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6}) {
    const cv::Mat noisy = scene + test::white_noise(size, sigma);
    CAPTURE(sigma);
    CHECK(rms_distance(filter_whole({{noisy}, {noisy}, {{sigma}}, {}})[0], scene) < 1.1 * sigma);
  }
}

TEST_CASE("a channel without noise keeps its guide, and a noise factor of 0 keeps the samples") {
  PatchProblem problem = test::striped_problem({40, 30}, 3);
  problem.noise[1].sigma = 0;
  CHECK(cv::norm(filter_whole(problem)[1], problem.guide[1], cv::NORM_INF) == 0);

  const cv::Mat scene = test::striped_leaves({40, 30});
  const PatchProblem exact{{scene}, {scene}, {{0.1}}, {cv::Mat::zeros(scene.size(), CV_32F)}};
  CHECK(cv::norm(filter_whole(exact)[0], scene, cv::NORM_INF) < 1e-5);
}

TEST_CASE("images and volumes of any size can be filtered") {
  for (const int rows : {1, 5, 7, 8, 9, 11, 13, 21}) {
    for (const int columns : {1, 6, 8, 11, 14, 23}) {
      const cv::Mat flat(rows, columns, CV_32F, cv::Scalar(0.5));
      const PatchProblem image = one_channel_problem(flat + test::white_noise(flat.size(), 0.1), 0.1);
      for (const PatchProblem& problem : {image, repeated_planes(flat, 1 + (rows + columns) % 8, 0.1)}) {
        const cv::Mat result = filter_whole(problem)[0];
        REQUIRE(result.size == problem.guide[0].size);
        CHECK(cv::checkRange(result, true, nullptr, 0.2, 0.8));
        if (std::min(rows, columns) < 6) CHECK(cv::norm(result, problem.guide[0]) == 0);
      }
    }
  }
}

TEST_CASE("the patch filter reports rising progress, and stops when that throws") {
  const PatchProblem problem = test::striped_problem({1400, 20});
  const Grid grid{{1, 20, 1400}};
  std::vector<double> reports;
  PatchFilter(grid).advance(problem, 0, [&](double done) { reports.push_back(done); });
  CHECK(reports.size() > 3);
  CHECK(std::ranges::is_sorted(reports));
  CHECK(reports.back() == 1);
  CHECK_THROWS_AS(
      PatchFilter(grid).advance(problem, 0, [](double /*done*/) { throw std::runtime_error("stop"); }),
      std::runtime_error);
}

}  // namespace
}  // namespace tvdenoise::imaging
