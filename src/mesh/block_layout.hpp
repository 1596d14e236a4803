#pragma once

#include <opencv2/core/types.hpp>

#include "mesh/bisection_tree.hpp"

namespace tvdenoise::mesh {

/// How blocks cover a rectangle of pixels. A row of blocks is a band.
struct BlockLayout {
  cv::Size size;
  cv::Point shift;  ///< How far the first block reaches out to the left and above; less than a block.

  [[nodiscard]] int columns() const { return (size.width + shift.x + kBlockSide - 1) / kBlockSide; }
  [[nodiscard]] int bands() const { return (size.height + shift.y + kBlockSide - 1) / kBlockSide; }
  [[nodiscard]] int blocks() const { return columns() * bands(); }
  /// The block's top left corner in the rectangle's pixels.
  [[nodiscard]] cv::Point origin(int block) const {
    return cv::Point(block % columns(), block / columns()) * kBlockSide - shift;
  }
  /// The pixels of the block that lie in the rectangle.
  [[nodiscard]] cv::Rect pixels(int block) const {
    return cv::Rect(origin(block), cv::Size(kBlockSide, kBlockSide)) & cv::Rect({}, size);
  }
};

}  // namespace tvdenoise::mesh
