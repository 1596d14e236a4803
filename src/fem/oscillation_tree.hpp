#pragma once

#include <opencv2/core/mat.hpp>
#include <span>

#include "mesh/block_mesh.hpp"

namespace tvdenoise::fem {

/// ||f - Pi_h f||_T^2, summed over one CV_32F plane f or three, for every triangle T that a tile can have.
/// Each follows from those of its halves, so all cost less than summing over the pixels of one mesh.
class OscillationTree {
 public:
  static constexpr double kBytesPerPixel = 8;

  OscillationTree() = default;
  /// Each plane counts times its factor.
  OscillationTree(const mesh::BlockLayout& layout, int tile, std::span<const cv::Mat> planes,
                  std::span<const float> factors);

  /// Adds those of one run's triangles, and of its padding.
  void add_to(const mesh::Run& run, const mesh::Leaf* leaves, float* terms) const;

  /// Splits every triangle whose oscillation exceeds `limit` times the square of `scale` near it. That is a
  /// plane of the rectangle, or empty for 1. It writes to the tile's rim, so neighbours must take turns.
  void split_above(float limit, const cv::Mat& scale, mesh::SplitMap& splits) const;

 private:
  template <int Channels>
  void grow(std::span<const cv::Mat> planes, std::span<const float> factors);
  template <int Side>
  void split_squares(float limit, const cv::Mat& scale, mesh::SplitMap& splits) const;
  /// Where the numbers of a row of squares start: one line for each of a square's triangles.
  [[nodiscard]] int place(int side, int row) const;

  cv::Point origin_;
  cv::Rect present_;
  int width_ = 0;
  runtime::Array<float> numbers_;
};

}  // namespace tvdenoise::fem
