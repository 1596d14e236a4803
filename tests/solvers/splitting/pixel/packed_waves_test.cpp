#include "solvers/splitting/pixel/packed_waves.hpp"

#include <doctest/doctest.h>

#include "solvers/splitting/pixel/pixel_levels.hpp"
#include "solvers/splitting/pixel/pixel_plans.hpp"
#include "solvers/splitting/pixel/pixel_solver.hpp"
#include "solvers/splitting/pixel/pixel_sweeps.hpp"
#include "solvers/splitting/steps.hpp"
#include "support/instruction_sets.hpp"
#include "support/noisy_planes.hpp"

namespace tvdenoise::solvers {
namespace {

constexpr double kLevel = 1.0 / 255;

/// Each pixel at one end of the range or the other, which drives the integers as high as they go; or blank,
/// so that only the inflow does.
cv::Mat harsh_pattern(cv::Size size, cv::RNG& random) {
  const int kind = random.uniform(0, 5);
  const int width = random.uniform(1, 4);
  const float offset = random.uniform(-2.0F, 2.0F);
  cv::Mat plane(size, CV_32F);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const std::array bright{(x / width + y / width) % 2 == 0, (x + y) / width % 2 == 0,
                              random.uniform(0, 2) == 0, random.uniform(0, 30) == 0, false};
      plane.at<float>(y, x) = offset + (bright[kind] ? 1.0F : 0.0F);
    }
  }
  return plane;
}

/// The pixels after exactly so many sweeps from the data. The tolerance only decides whether they are packed.
cv::Mat swept_pixels(PixelSolver solver, double tolerance, int sweeps) {
  PixelGrid& grid = solver.grid();
  PixelSweeper sweeper(grid);
  REQUIRE(sweeper.sweep([&](int y, SideSteps) { start_from_data(grid, y); }, {tolerance, sweeps, {}})
              .iterations == sweeps);
  sweeper.settle(sweeps);
  return solver.pixel_means(grid.rows()).front();
}

/// The turn of kernels/turn.hpp in doubles, with the triangle's h from its last turn.
void take_plain_turn(const TurnPlan& plan, const TriangleRun& run, const SideRun& sides, int x, double& h) {
  const TurnPlan::Channel& channel = plan.channel[0];
  const double base = sides.side[0][x], leg = sides.side[1][x], other_leg = sides.side[2][x];
  const double misfit = base + leg + other_leg - 3.0 * run.data[x];
  const double first = h * (leg - other_leg);
  const double second = leg + other_leg - 2 * base - channel.lean * misfit;
  const double scale = std::min(1.0 / plan.stiffness, run.radius[x] / std::hypot(first, second));
  const auto drop = [&](TurnForm form) { return form.of_misfit * misfit + form.of_second * scale * second; };
  const double opposed = channel.drop.of_first * scale * first;
  sides.side[0][x] = static_cast<float>(base - drop(channel.drop.base));
  sides.side[1][x] = static_cast<float>(leg - drop(channel.drop.legs) - opposed);
  sides.side[2][x] = static_cast<float>(other_leg - drop(channel.drop.legs) + opposed);
  h = 1 + (plan.kappa - 1) * (scale * h * 2 * plan.impedance.leg);
}

/// A triangle makes of a side the mean of the waves in and out. This leaves the mean of both triangles' in
/// `after`, or the lower one's where it is alone.
void average_last_turns(PixelGrid& before, PixelGrid& between, PixelGrid& after) {
  for (const PixelGrid::Side side : {PixelGrid::kDiagonal, PixelGrid::kLeft, PixelGrid::kTop}) {
    for (int y = 0; y < after.rows() + (side == PixelGrid::kTop ? 1 : 0); ++y) {
      for (int x = 0; x < after.columns() + (side == PixelGrid::kLeft ? 1 : 0); ++x) {
        const auto wave = [&](PixelGrid& grid) -> float& {
          return grid.sides(PixelGrid::kValues, side, y, 0)[x];
        };
        const bool alone = y == after.rows() || (side == PixelGrid::kLeft && x == 0);
        const float of_lower = (wave(before) + wave(between)) / 2;
        wave(after) = alone ? of_lower : (of_lower + (wave(between) + wave(after)) / 2) / 2;
      }
    }
  }
}

/// What packed sweeps would give without their rounding.
cv::Mat unrounded_pixels(PixelSolver solver, int sweeps) {
  PixelGrid& grid = solver.grid();
  for (int y = 0; y < grid.rows(); ++y) {
    grid.pad_sides(PixelGrid::kValues, y);
    start_from_data(grid, y);
  }
  cv::Mat_<double> h(2 * grid.rows(), grid.columns(), lower_plan(grid, 0).kappa);
  const auto take_turns = [&](const TurnPlan& plan, Half half) {
    for (int y = 0; y < grid.rows(); ++y) {
      for (int x = 0; x < grid.columns(); ++x)
        take_plain_turn(plan, grid.run(y), grid.side_run(PixelGrid::kValues, y, half), x,
                        h(2 * y + (half == Half::lower ? 0 : 1), x));
    }
    if (half == Half::lower) grid.answer_at_top(PixelGrid::kValues, plan.impedance.leg);
  };
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    take_turns(lower_plan(grid, sweep), Half::lower);
    take_turns(upper_plan(grid, sweep), Half::upper);
  }
  PixelGrid before = grid;
  take_turns(lower_plan(grid, sweeps), Half::lower);
  PixelGrid between = grid;
  take_turns(lower_plan(grid, sweeps), Half::upper);
  average_last_turns(before, between, grid);
  return solver.pixel_means(grid.rows()).front();
}

bool is_packed(PixelSolver solver, double tolerance) {
  PixelGrid& grid = solver.grid();
  return PackedWaves::where_harmless(grid, pixel_impedances(grid.model(), 0), tolerance).has_value();
}

/// A solve that is not packed must not depend on the tolerance.
double packing_error(const PixelSolver& solver, int sweeps) {
  const cv::Mat expected =
      is_packed(solver, kLevel) ? unrounded_pixels(solver, sweeps) : swept_pixels(solver, 0, sweeps);
  return cv::norm(swept_pixels(solver, kLevel, sweeps), expected, cv::NORM_INF);
}

}  // namespace

TEST_CASE("packed sweeps follow those in doubles, for any width, weights, inflow and contrast") {
  test::for_each_instruction_set([](runtime::InstructionSet set) {
    cv::RNG random(3);
    int rounded = 0;
    constexpr int kTrials = 120;
    for (int trial = 0; trial < kTrials; ++trial) {
      CAPTURE(trial);
      const cv::Size size(1 + trial, random.uniform(1, 24));
      const Model model{std::exp(random.uniform(std::log(4.0), std::log(300.0)))};
      const int sweeps = random.uniform(1, 9);
      const cv::Mat data = harsh_pattern(size, random);
      cv::Mat weights(trial % 2 == 0 ? cv::Size() : size, CV_32F);
      if (!weights.empty()) random.fill(weights, cv::RNG::UNIFORM, 0.05, random.uniform(0.4, 2.0));
      Seam above{std::vector<float>(size.width), std::vector<float>(size.width)};
      for (float& flux : above.fluxes) flux = random.uniform(-0.5F, 0.5F);

      const double distance = packing_error({{data}, weights, model, above}, sweeps);
      CHECK(distance < 0.25 * kLevel);
      rounded += static_cast<int>(distance > 0);
    }
    CHECK((set == runtime::InstructionSet::avx2 ? rounded > 0.8 * kTrials : rounded == 0));
  });
}

TEST_CASE("the integers have room for the slopes that swing under a strong fidelity") {
  test::for_each_instruction_set([](runtime::InstructionSet /*set*/) {
    cv::RNG random(4);
    cv::Mat weights(24, 32, CV_32F);
    for (int trial = 0; trial < 30; ++trial) {
      random.fill(weights, cv::RNG::UNIFORM, 0.05, 4);
      CHECK(packing_error({{harsh_pattern(weights.size(), random)}, weights, {150}}, 12) < 0.25 * kLevel);
    }
  });
}

TEST_CASE("a solve comes as near, and certifies as much, whether it ends packed or goes on in floats") {
  const cv::Size size(75, 60);
  const cv::Mat data = test::fallen_leaves(size, 12, 1) + test::white_noise(size, 0.1, 1);
  for (const double alpha : {30.0, 10.0, 5.0, 3.0}) {
    CAPTURE(alpha);
    PixelSolver converged({data}, {}, {alpha});
    REQUIRE(converged.solve({0.02 * kLevel, 10000, {}}).converged);
    const cv::Mat exact = converged.pixel_means(size.height).front();
    cv::Mat scalar_pixels;
    int scalar_sweeps = 0;
    double scalar_bound = 0;
    test::for_each_instruction_set([&](runtime::InstructionSet set) {
      PixelSolver solver({data}, {}, {alpha});
      const int sweeps = solver.solve({0.75 * kLevel, 100, {}}).iterations;
      const double bound = solver.certify(size.height).distance_bound(alpha);
      const cv::Mat pixels = solver.pixel_means(size.height).front();
      if (set == runtime::InstructionSet::scalar) {
        std::tie(scalar_pixels, scalar_sweeps, scalar_bound) = std::tie(pixels, sweeps, bound);
        return;
      }
      if (set == runtime::InstructionSet::avx2) {
        // Packed sweeps take their own way to the same minimiser.
        CHECK(std::abs(sweeps - scalar_sweeps) <= 2);
        CHECK(test::rms_distance(pixels, scalar_pixels) < 0.2 * kLevel);
        CHECK(test::rms_distance(pixels, exact) < 1.2 * test::rms_distance(scalar_pixels, exact));
        CHECK(bound < 1.1 * scalar_bound);
        CHECK(cv::norm(pixels, exact) < bound);
      } else {
        CHECK(std::abs(sweeps - scalar_sweeps) <= 1);
        CHECK(test::rms_distance(pixels, scalar_pixels) < 0.1 * kLevel);
        CHECK(bound / scalar_bound == doctest::Approx(1).epsilon(0.1));
      }
      CHECK(std::abs(cv::mean(pixels - data)[0]) <
            std::abs(cv::mean(scalar_pixels - data)[0]) + 0.01 * kLevel);
    });
    if (alpha == 30) CHECK(is_opening_sweep(scalar_sweeps));
    if (alpha == 3) CHECK_FALSE(is_opening_sweep(scalar_sweeps - 2));
  }
}

TEST_CASE("waves stay floats where 16 bits would not do") {
  const cv::Mat data = test::fallen_leaves({20, 20}, 6, 1);
  test::for_each_instruction_set([&](runtime::InstructionSet set) {
    const auto packs = [](const std::vector<cv::Mat>& planes, float impedance, double tolerance) {
      PixelSolver solver(planes, {}, {10, static_cast<int>(planes.size())});
      return PackedWaves::where_harmless(solver.grid(), {impedance, impedance}, tolerance).has_value();
    };
    CHECK(packs({data}, 0.1F, kLevel / 2) == (set == runtime::InstructionSet::avx2));
    CHECK_FALSE(packs({data}, 0.1F, kLevel / 10));
    CHECK_FALSE(packs({data}, 0.001F, kLevel / 2));
    CHECK_FALSE(packs({data}, 10, kLevel / 2));
    CHECK_FALSE(packs({data, data, data}, 0.1F, kLevel / 2));
    cv::Mat with_hot_pixel = data.clone();
    with_hot_pixel.at<float>(19, 19) = 50;
    CHECK_FALSE(packs({with_hot_pixel}, 0.1F, kLevel / 2));
  });
}

}  // namespace tvdenoise::solvers
