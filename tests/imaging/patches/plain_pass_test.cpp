#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>

#include "support/patch_problems.hpp"

// One pass of the patch filter, straight from its formulas: in double precision, with whole matrices and an
// exact inverse, for one channel under even white noise.

namespace tvdenoise::imaging {
namespace {

using Dense = cv::Mat_<double>;

template <class Visit>
void for_each_position(const Box& box, Visit visit) {
  box.for_each_row([&](Zyx at) {
    for (; at[2] < box.end[2]; ++at[2]) visit(at);
  });
}

Zyx moved_by(const Zyx& at, const Zyx& step) {
  return {at[0] + step[0], at[1] + step[1], at[2] + step[2]};
}

/// A row for each patch.
Dense patches_at(const cv::Mat& field, const std::vector<Zyx>& corners, const Zyx& patch) {
  Dense rows(static_cast<int>(corners.size()), patch[0] * patch[1] * patch[2]);
  double* next = rows[0];
  for (const Zyx& corner : corners)
    for_each_position({corner, moved_by(corner, patch)},
                      [&](const Zyx& at) { *next++ = *sample_at(field, at); });
  return rows;
}

/// A row for each basis function.
Dense patch_cosines(const Zyx& patch) {
  const int count = patch[0] * patch[1] * patch[2];
  Dense basis(count, count, 1.0);
  double* next = basis[0];
  for_each_position({{}, patch}, [&](const Zyx& wave) {
    for_each_position({{}, patch}, [&](const Zyx& at) {
      for (int axis = 0; axis < 3; ++axis) {
        *next *= std::sqrt((wave[axis] == 0 ? 1.0 : 2.0) / patch[axis]) *
                 std::cos(std::numbers::pi * wave[axis] * (at[axis] + 0.5) / patch[axis]);
      }
      ++next;
    });
  });
  return basis;
}

Dense haar_basis(int count) {
  Dense basis(count, count, 0.0);
  basis.row(0) = 1 / std::sqrt(count);
  for (int half = 1, row = 1; half < count; half *= 2) {
    for (int first = 0; first < count; first += 2 * half, ++row) {
      for (int k = 0; k < 2 * half; ++k) basis(row, first + k) = (k < half ? 1 : -1) / std::sqrt(2 * half);
    }
  }
  return basis;
}

std::vector<Zyx> plain_group(const patches::Pass& pass, const cv::Mat& matched, const Zyx& reference) {
  const Zyx patch = pass.patch();
  Box search;
  for (int axis = 0; axis < 3; ++axis) {
    search.begin[axis] = std::max(0, reference[axis] - pass.radius[axis]);
    search.end[axis] =
        1 + std::min(size_of(matched)[axis] - patch[axis], reference[axis] + pass.last_offset(axis));
  }
  const bool chessboard = pass.rule().members == patches::kRidgeMembers;
  std::vector<std::pair<double, Zyx>> candidates;
  for_each_position(search, [&](const Zyx& corner) {
    double distance = corner == reference ? -1 : 0;
    for_each_position({{}, patch}, [&](const Zyx& at) {
      if (chessboard && (at[0] + at[1] + at[2]) % 2 == 1) return;
      const double difference =
          *sample_at(matched, moved_by(corner, at)) - *sample_at(matched, moved_by(reference, at));
      distance += difference * difference;
    });
    candidates.emplace_back(distance, corner);
  });
  std::ranges::sort(candidates);
  std::vector<Zyx> group(pass.rule().members);
  for (std::size_t k = 0; k < group.size(); ++k) group[k] = candidates[k].second;
  return group;
}

/// Both filter `noisy` in place, and return the weight of each patch.
Dense plain_threshold(Dense& noisy, const Dense& guide, const Dense& cosines, double variance) {
  const Dense haar = haar_basis(noisy.rows);
  Dense values(haar * noisy * cosines.t());
  const Dense evidence(
      (values.mul(values) + 0.5 * Dense(haar * guide * cosines.t()).mul(haar * guide * cosines.t())) /
      variance);
  Dense gains(cv::min(cv::max((evidence - 4) / (9 - 4), 0), 1));
  gains(0, 0) = 1;
  noisy = haar.t() * values.mul(gains) * cosines;
  return Dense::ones(1, noisy.rows) * static_cast<double>(noisy.total()) / (variance * gains.dot(gains));
}

Dense plain_ridge(Dense& noisy, const Dense& guide, const Dense& cosines, double variance) {
  const int members = noisy.rows;
  const Dense averaging(1, members, 1.0 / members);
  const Dense x((guide - cv::repeat(averaging * guide, members, 1)) / std::sqrt(noisy.cols * variance));
  const Dense gram(x * x.t());
  const Dense mixing(gram * (gram + Dense::eye(members, members)).inv(cv::DECOMP_CHOLESKY));
  Dense mean(averaging * noisy * cosines.t());
  const double flat_noise = 70 / (1 + std::pow(cv::trace(gram)[0], 2));
  for (int k = 1; k < mean.cols && flat_noise >= 1; ++k)
    mean(k) *= 1 - 1 / (1 + std::pow(mean(k) * mean(k) * members / (variance * flat_noise), 2));
  noisy = mixing * noisy + cv::repeat(mean * cosines, members, 1);
  return Dense(1 / (variance * (Dense(mixing * mixing).diag().t() + 1.0 / members)));
}

cv::Mat plain_pass(const patches::Pass& pass, const cv::Mat& g, const cv::Mat& u, double sigma) {
  const Zyx patch = pass.patch();
  const Zyx size = size_of(g);
  const double variance = pass.variance * sigma * sigma;
  const Dense cosines = patch_cosines(patch);
  const cv::Mat matched = u + pass.matched_share * (g - u);
  const cv::Mat filtered = u + pass.filtered_share * (g - u);
  cv::Mat weights(3 / variance + 0 * u);
  cv::Mat sums = weights.mul(u);
  for_each_position({{}, size}, [&](const Zyx& reference) {
    int steps = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const int last = size[axis] - patch[axis];
      const int at = reference[axis];
      steps += (at + pass.phase) / pass.spacing;
      if (at > last || (at > 0 && at < last && (at + pass.phase) % std::min(pass.spacing, patch[axis]) != 0))
        return;
    }
    cv::Scalar mean, deviation;
    cv::meanStdDev(patches_at(u, {reference}, patch), mean, deviation);
    if (steps % 2 == 1 && deviation[0] * deviation[0] < pass.plain_share * variance) return;
    const std::vector<Zyx> group = plain_group(pass, matched, reference);
    Dense values = patches_at(filtered, group, patch);
    const Dense of_member = (group.size() == patches::kRidgeMembers ? plain_ridge : plain_threshold)(
        values, patches_at(u, group, patch), cosines, variance);
    const double* value = values[0];
    for (int k = 0; k < values.rows; ++k) {
      for_each_position({{}, patch}, [&](const Zyx& at) {
        double weight = of_member(k);
        for (int axis = 0; axis < 3; ++axis)
          weight *= std::sqrt(std::sin(std::numbers::pi * (at[axis] + 0.5) / patch[axis]));
        *sample_at(sums, moved_by(group[k], at)) += static_cast<float>(weight * *value++);
        *sample_at(weights, moved_by(group[k], at)) += static_cast<float>(weight);
      });
    }
  });
  return u + (1 - pass.tv_share) * (sums / weights - u);
}

TEST_CASE("each pass of the patch filter follows its formulas") {
  constexpr double kSigma = 0.08;
  const PatchProblem image = test::striped_problem({26, 20}, 1, kSigma);
  PatchProblem volume = test::striped_problem({10, 7 * 8}, 1, kSigma);
  for (Planes* planes : {&volume.noisy, &volume.guide})
    planes->front() = planes->front().reshape(1, {7, 8, 10});
  for (const PatchProblem& problem : {image, volume}) {
    const cv::Mat& g = problem.noisy.front();
    for (const patches::Pass& pass : g.dims == 2 ? patches::square_passes() : patches::cube_passes()) {
      REQUIRE(pass.fits(size_of(g)));
      const patches::PassInput input(pass, problem, problem.guide);
      patches::PassSums sums(problem.guide);
      sums.add_groups(input, {{}, size_of(g)}, [](double /*done*/) {});
      const cv::Mat fast = std::move(sums).average(input, {{}, size_of(g)}).front();
      const cv::Mat plain = plain_pass(pass, g, problem.guide.front(), kSigma);
      // The ridge's factorisation stops early, which drops directions that would pass with little of their
      // size.
      const double share = pass.rule().members == patches::kRidgeMembers ? 0.15 : 1e-3;
      CHECK(test::rms_distance(fast, plain) < share * test::rms_distance(plain, problem.guide.front()));
    }
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
