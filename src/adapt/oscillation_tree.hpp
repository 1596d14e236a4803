#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "mesh/block_layout.hpp"
#include "runtime/arena.hpp"

namespace tvdenoise::adapt {

/// The data term ||f - Pi_h f||_T^2, summed over the planes f, for every triangle T that a layout's blocks
/// can be split into. It falls from parent to child, and is 0 at the finest level.
class OscillationTree {
 public:
  /// The planes are CV_32F, of the layout's size; plane c counts `weights[c]` times.
  OscillationTree(const mesh::BlockLayout& layout, const std::vector<cv::Mat>& planes,
                  const std::vector<float>& weights);

  [[nodiscard]] float operator()(int block, int node) const {
    return node < kSplittable ? oscillations_[static_cast<std::size_t>(block) * kSplittable + node] : 0;
  }

 private:
  static constexpr int kSplittable = mesh::first_node_of_level(mesh::kFinestLevel);

  runtime::Array<float> oscillations_;
};

}  // namespace tvdenoise::adapt
