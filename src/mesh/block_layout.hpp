#pragma once

#include <algorithm>
#include <opencv2/core/types.hpp>

#include "mesh/bisection_tree.hpp"

namespace tvdenoise::mesh {

/// Blocks side by side that are stored and worked on together. Fewer make short runs, whose padding and
/// set-up cost more than the cache saves. More would leave a small image too few tasks.
constexpr int kTileBlocks = 16;
constexpr int kTileWidth = kTileBlocks * kBlockSide;

/// How blocks cover a rectangle of pixels. A row of blocks is a band, which is cut into tiles.
struct BlockLayout {
  cv::Size size;
  cv::Point shift;  ///< How far the first block reaches out to the left and above; less than a block.

  [[nodiscard]] int columns() const { return (size.width + shift.x + kBlockSide - 1) / kBlockSide; }
  [[nodiscard]] int bands() const { return (size.height + shift.y + kBlockSide - 1) / kBlockSide; }
  [[nodiscard]] int tiles_in_band() const { return (columns() + kTileBlocks - 1) / kTileBlocks; }
  [[nodiscard]] int tiles() const { return tiles_in_band() * bands(); }
  [[nodiscard]] int blocks_in_tile(int tile) const {
    return std::min(kTileBlocks, columns() - tile % tiles_in_band() * kTileBlocks);
  }
  /// The tile's top left corner in the rectangle's pixels.
  [[nodiscard]] cv::Point origin(int tile) const {
    return cv::Point(tile % tiles_in_band() * kTileWidth, tile / tiles_in_band() * kBlockSide) - shift;
  }
  /// The pixels of the tile that lie in the rectangle, from the tile's origin.
  [[nodiscard]] cv::Rect pixels(int tile) const {
    return cv::Rect(0, 0, kTileWidth, kBlockSide) & cv::Rect(-origin(tile), size);
  }
};

}  // namespace tvdenoise::mesh
