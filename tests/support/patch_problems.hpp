#pragma once

#include <numbers>

#include "imaging/patches/patch_filter.hpp"
#include "support/noisy_planes.hpp"

namespace tvdenoise::test {

/// Discs, with slanted stripes over their right half. CV_32F.
inline cv::Mat striped_leaves(cv::Size size, int shade_seed = 1) {
  cv::Mat_<float> scene = fallen_leaves(size, 1 + size.area() / 400, shade_seed);
  for (int y = 0; y < size.height; ++y) {
    for (int x = size.width / 2; x < size.width; ++x) {
      scene(y, x) += static_cast<float>(0.1 * std::sin(2 * std::numbers::pi * (x + 0.4 * y) / 5.3));
    }
  }
  return scene;
}

/// Adds a channel. A median stands in for the total-variation result: it too keeps edges and loses stripes.
inline void add_channel(imaging::PatchProblem& problem, const cv::Mat& noisy, double sigma) {
  problem.noisy.push_back(noisy);
  cv::medianBlur(noisy, problem.guide.emplace_back(), 5);
  problem.noise.push_back({sigma});
}

inline imaging::PatchProblem striped_problem(cv::Size size, int channels = 1, double sigma = 0.08) {
  imaging::PatchProblem problem;
  for (int c = 1; c <= channels; ++c)
    add_channel(problem, striped_leaves(size, c) + white_noise(size, sigma, c), sigma);
  return problem;
}

inline imaging::Planes filter_whole(const imaging::PatchProblem& problem) {
  return imaging::PatchFilter(imaging::grid_of(problem.noisy.front())).advance(problem, 0);
}

}  // namespace tvdenoise::test
