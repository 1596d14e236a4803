#pragma once

#include <opencv2/core/types.hpp>
#include <vector>

namespace tvdenoise::imaging {

/// Squares spread evenly over an image, one in each cell of a grid.
struct SquareGrid {
  SquareGrid() = default;
  /// At most `count` disjoint squares; all that fit, if there are no more than that.
  SquareGrid(cv::Size image, int side, int count) : SquareGrid(image, side, count, side) {}
  /// Their corners are multiples of `stride`, so that they overlap if it is less than their side.
  SquareGrid(cv::Size image, int side, int count, int stride);

  cv::Size cells;
  cv::Size2d cell_size;           ///< In pixels.
  std::vector<cv::Rect> squares;  ///< Row by row.
};

}  // namespace tvdenoise::imaging
