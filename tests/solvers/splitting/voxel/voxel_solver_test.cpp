#include "solvers/splitting/voxel/voxel_solver.hpp"

#include <doctest/doctest.h>

#include "plain_tetrahedra.hpp"
#include "support/instruction_sets.hpp"
#include "support/volumes.hpp"

namespace tvdenoise::solvers::voxel {
namespace {

struct VoxelCase {
  VoxelCase(Extent extent, const Model& functional, const Spacing& sides, float least_weight = 1,
            float most_weight = 1)
      : model(functional), spacing(sides), weights(3, extent.data(), CV_32F) {
    for (int c = 0; c < model.channels; ++c) data.push_back(test::noisy_ball_volume(extent, 0.15, c + 1));
    cv::RNG(7).fill(weights, cv::RNG::UNIFORM, std::log(least_weight), std::log(most_weight));
    cv::exp(weights, weights);
  }

  struct Solution {
    std::vector<cv::Mat> means;
    double bound;  ///< In levels.
  };

  [[nodiscard]] Solution solve(const SweepRule& rule) const {
    VoxelSolver solver(data, weights, model, spacing);
    solver.solve(rule);
    const GapSums gap = solver.certify(weights.size[0], weights.size[1]);
    Solution solution{{}, 255 * gap.distance_bound(model.alpha) / std::sqrt(weights.total() * data.size())};
    for (const cv::Mat& channel : data) solution.means.push_back(channel.clone());
    solver.write_means(solution.means);
    return solution;
  }

  Model model;
  Spacing spacing;
  std::vector<cv::Mat> data;
  cv::Mat weights;
};

double voxel_levels_apart(const std::vector<cv::Mat>& first, const std::vector<cv::Mat>& second) {
  double squares = 0;
  for (std::size_t c = 0; c < first.size(); ++c)
    squares += std::pow(test::levels_apart(first[c], second[c]), 2);
  return std::sqrt(squares / static_cast<double>(first.size()));
}

}  // namespace

TEST_CASE(
    "the stencil approaches a plain solver's minimiser on tetrahedra, and the certificate always holds") {
  const Model colour{12, 3, {1, 2, 2}};
  int number = 0;
  for (const VoxelCase& problem :
       {VoxelCase({3, 3, 3}, {8}, {1, 1, 1}), VoxelCase({2, 3, 4}, {60}, {1, 1, 1}, 0.3F, 3),
        VoxelCase({4, 3, 2}, {5}, {2, 1, 1}), VoxelCase({3, 2, 3}, {10}, {1, 8, 2.5}, 0.3F, 1),
        VoxelCase({2, 2, 3}, colour, {1, 1, 1}), VoxelCase({3, 2, 2}, colour, {1, 1, 3}, 0.3F, 1),
        VoxelCase({2, 3, 3}, {10}, {1, 1, 1}, 1e-3F, 10), VoxelCase({9, 1, 1}, {20}, {1, 1, 1}),
        VoxelCase({1, 1, 35}, {20}, {1, 1, 1})}) {
    CAPTURE(++number);
    const std::vector<cv::Mat> exact =
        test::PlainTetrahedra(problem.data, problem.weights, problem.model, problem.spacing).minimise(400);
    CHECK(voxel_levels_apart(problem.data, exact) > 3);
    for (const int sweeps : {1, 3, 12, 50, 600}) {
      CAPTURE(sweeps);
      const VoxelCase::Solution solution = problem.solve({0, sweeps, {}});
      const double error = voxel_levels_apart(solution.means, exact);
      CHECK(error <= solution.bound);
      if (sweeps == 600) CHECK(error < 1);
    }
  }
}

TEST_CASE("every instruction set gives the scalar result on tetrahedra") {
  for (const int channels : {1, 3}) {
    for (const Spacing& spacing : {Spacing{1, 1, 1}, Spacing{3, 1, 1}}) {
      const VoxelCase problem({5, 6, 37}, {10, channels, {1, 2, 2}}, spacing, 0.3F, 1);
      VoxelCase::Solution scalar{};
      test::for_each_instruction_set([&](runtime::InstructionSet set) {
        const VoxelCase::Solution solution = problem.solve({0, 12, {}});
        if (set == runtime::InstructionSet::scalar) scalar = solution;
        CHECK(voxel_levels_apart(solution.means, scalar.means) < 0.03);
        CHECK(solution.bound == doctest::Approx(scalar.bound).epsilon(0.1));
      });
    }
  }
}

TEST_CASE("weights of 1 give plain TV on tetrahedra") {
  VoxelCase problem({7, 6, 35}, {8}, {1, 1, 1});
  const std::vector<cv::Mat> weighted = problem.solve({0, 12, {}}).means;
  VoxelSolver plain(problem.data, {}, problem.model, problem.spacing);
  plain.solve({0, 12, {}});
  std::vector<cv::Mat> means{problem.data.front().clone()};
  plain.write_means(means);
  CHECK(voxel_levels_apart(means, weighted) < 1e-3);
}

TEST_CASE("the threads' bands of voxels do not show") {
  const VoxelCase problem({5, 70, 9}, {8}, {1, 1, 1});
  const VoxelCase::Solution alone = problem.solve({0.5 / 255, 100, {}});
  for (const int threads : {2, 3}) {
    runtime::with_team(threads, [&] {
      const VoxelCase::Solution together = problem.solve({0.5 / 255, 100, {}});
      CHECK(voxel_levels_apart(together.means, alone.means) == 0);
      CHECK(together.bound == alone.bound);
    });
  }
}

TEST_CASE("the sweeps on tetrahedra stop within their tolerance") {
  for (const double alpha : {1.0, 6.0, 40.0, 1e3, 1e5}) {
    for (const Spacing& spacing : {Spacing{1, 1, 1}, Spacing{4, 1, 1}}) {
      CAPTURE(alpha);
      CAPTURE(spacing[0]);
      const VoxelCase problem({11, 14, 17}, {alpha}, spacing);
      CHECK(voxel_levels_apart(problem.solve({0.5 / 255, 1000, {}}).means,
                               problem.solve({0, 200, {}}).means) < 0.65);
    }
  }
}

}  // namespace tvdenoise::solvers::voxel
