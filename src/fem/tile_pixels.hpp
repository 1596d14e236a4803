#pragma once

#include <opencv2/core/mat.hpp>
#include <span>

#include "mesh/block_mesh.hpp"

namespace tvdenoise::fem {

/// One tile's pixels of up to four CV_32F planes, for sums over triangles. The copy stays in the cache, and
/// has the planes side by side, so that one operation serves all.
class TilePixels {
 public:
  static constexpr int kMostPlanes = 4;

  /// Zeros.
  TilePixels(const mesh::BlockLayout& layout, int tile, int planes);
  /// Each plane times its factor.
  TilePixels(const mesh::BlockLayout& layout, int tile, std::span<const cv::Mat> planes,
             std::span<const float> factors);

  // These take triangles of one shape.

  /// Writes the mean of plane p over triangle k to means[p][k].
  void project(int shape, std::span<const mesh::Leaf> leaves, std::span<float* const> means) const;
  /// Adds the pixel means of the affine functions that have the value sides[i][p][k] on side i of triangle k.
  void add_affine(int shape, std::span<const mesh::Leaf> leaves,
                  const std::array<std::array<const float*, kMostPlanes>, 3>& sides);

  /// Adds the pixels, times a factor, to each plane. The planes start at row `top`.
  void add_to(std::span<cv::Mat> planes, int top, std::span<const float> factors) const;

 private:
  template <class Job>
  void with_pixel_type(Job job) const;
  [[nodiscard]] int lanes() const { return planes_ == 1 ? 1 : kMostPlanes; }

  cv::Point origin_;
  cv::Rect present_;
  int planes_;
  runtime::Array<float> numbers_;
};

}  // namespace tvdenoise::fem
