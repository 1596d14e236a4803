#pragma once

#include <array>
#include <opencv2/core/mat.hpp>

#include "solvers/splitting/kernels.hpp"

namespace tvdenoise::solvers {

/// A weight that parts the pixels on its two sides.
constexpr float kCuttingWeight = 1e-3F;

/// The functional sum_T |T| ( w_T |W grad u| + alpha/2 |Pi_h u - g|^2 ), where W weights the channels. The
/// solvers work on W u, in which all gradients count the same and channel c has fidelity alpha / W_c^2.
struct Model {
  double alpha = 1;
  int channels = 1;  ///< 1 or 3.
  std::array<float, kMostChannels> channel_weight{1, 1, 1};
  double heaviest_weight = 1;  ///< The largest w_T.
  double mean_weight = 1;      ///< Of those that do not cut.

  /// With those two set from the CV_32F weights, if there are any. A solver does this.
  [[nodiscard]] Model with_weights(const cv::Mat& weights) const;

  /// alpha / W_c for the channel that is smoothed hardest. Plateaus are about its inverse wide.
  [[nodiscard]] double weakest_alpha() const;

  /// A run with the members that do not depend on the mesh filled in.
  [[nodiscard]] TriangleRun run() const;
};

}  // namespace tvdenoise::solvers
