#include "imaging/priors/blend.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/planes/blur.hpp"
#include "imaging/priors/wiener.hpp"

namespace tvdenoise::imaging {
namespace {

/// The noise that a Gaussian leaves falls like its width.
double blur_width(const Candidate& candidate, const Parameters& parameters) {
  constexpr double kMostWidening = 4;
  return candidate.blur * std::min(std::sqrt(parameters.strength), kMostWidening);
}

/// A blur suits the smooth parts of a picture, but would smear its outliers and its high edges, also those
/// that the crops did not meet. So where it strays from the solve by well over the noise, it falls back on
/// the solve.
void keep_near_solve(const cv::Mat& smooth, const cv::Mat& solved, const cv::Mat& relative, double sigma) {
  constexpr double kHalvedAt = 2;
  constexpr float kLeastLimit = 1e-12F;
  const int columns = size_of(smooth)[2];
  const std::vector<float> ones(columns, 1.0F);
  for_each_row(smooth, [&, limit = static_cast<float>(kHalvedAt * sigma)](const Zyx& at) {
    const float* u = sample_at(solved, at);
    const float* level = relative.empty() ? ones.data() : sample_at(relative, at);
    float* value = sample_at(smooth, at);
#pragma omp simd
    for (int x = 0; x < columns; ++x) {
      const float step = value[x] - u[x];
      const float ratio = step / (limit * level[x] + kLeastLimit);
      value[x] = u[x] + step / (1 + ratio * ratio * ratio * ratio);
    }
  });
}

}  // namespace

cv::Mat make_candidate(const Candidate& candidate, const BlendInput& input, int channel,
                       const Parameters& parameters, cv::Range slices) {
  if (candidate.origin == Candidate::wiener) {
    return wiener_filtered(input.data[channel], input.solved[channel], input.noise,
                           parameters.strength * parameters.noise.level(channel),
                           parameters.noise.shape(channel), slices);
  }
  const Planes& origin = candidate.origin == Candidate::input   ? input.data
                         : candidate.origin == Candidate::solve ? input.solved
                                                                : input.patches;
  const auto own = [&](const cv::Mat& field) { return slices_of(field, slices.start, slices.end); };
  if (candidate.blur == 0) return own(origin[channel]);
  cv::Mat smooth =
      blurred(origin[channel], blur_width(candidate, parameters), parameters.grid.spacing, slices);
  keep_near_solve(smooth, own(input.solved[channel]), own(input.noise),
                  parameters.strength * parameters.noise.level(channel));
  return smooth;
}

Planes blended(const BlendInput& input, const Parameters& parameters, cv::Range slices) {
  Planes sums;
  for (int c = 0; c < std::ssize(input.data); ++c) {
    const cv::Mat& sum = sums.emplace_back(zeros_like(slices_of(input.data[c], slices.start, slices.end)));
    for (int k = 0; k < std::ssize(kCandidates); ++k) {
      const double share = parameters.shares[c > 0 ? 1 : 0][k];
      if (share > 0)
        add_scaled(sum, share, make_candidate(kCandidates[k], input, c, parameters, slices), sum);
    }
  }
  return sums;
}

int blend_reach(const Parameters& parameters) {
  int reach = parameters.blends(kWienerCandidate) && parameters.grid.axes == 2 ? kWienerReach : 0;
  for (int k = 0; k < std::ssize(kCandidates); ++k) {
    if (parameters.blends(k))
      reach = std::max(reach, blur_reach(blur_width(kCandidates[k], parameters), parameters.grid));
  }
  return reach;
}

}  // namespace tvdenoise::imaging
