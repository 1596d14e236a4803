#pragma once

#include <cstdint>
#include <limits>

#include "mesh/block_layout.hpp"

namespace tvdenoise::mesh {

/// Tables of a tile's pixels or pixel corners have rows of this length: the tile's, and room for four numbers
/// that reach past its end.
constexpr int kTilePitch = kTileWidth + 4;
constexpr int kTileCorners = kTilePitch * (kBlockSide + 1);

/// Of a point that counts from the tile's origin, or the step between two.
constexpr int tile_place(int x, int y) {
  return y * kTilePitch + x;
}

inline int tile_place(cv::Point point) {
  return tile_place(point.x, point.y);
}

/// A triangle of a known shape in a known tile.
struct alignas(4) Leaf {
  std::uint16_t place;   ///< Of the apex.
  std::uint16_t parent;  ///< Among the same tile's leaves in the mesh that this one refines.

  /// In pixels from the tile's origin.
  [[nodiscard]] int x() const { return place % kTilePitch; }
  [[nodiscard]] int y() const { return place / kTilePitch; }
  [[nodiscard]] cv::Point apex() const { return {x(), y()}; }
};

// A tile has two leaves for each pixel at most, and far fewer for padding.
static_assert(3 * kTileWidth * kBlockSide <= std::numeric_limits<std::uint16_t>::max());

}  // namespace tvdenoise::mesh
