#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "mesh/block_mesh.hpp"

namespace tvdenoise::mesh {

/// A tile's part of the boundary: on top of the mesh, at its bottom, on its left and on its right.
using TileBoundary = std::array<std::vector<BoundarySide>, 4>;

/// Finds the numbers of the sides that a tile's triangles do not own. It starts before the tile has its place
/// in the mesh, while the leaves are in the cache; the sides on its top and left rims have to wait.
class TileLinks {
 public:
  TileLinks() = default;
  /// The tile's runs count from its own start. `count` is the number of its links.
  TileLinks(const BlockMesh& mesh, int tile, int count);

  /// Writes the mesh's links, once the tile's runs count from the mesh's start and all tiles have theirs.
  TileBoundary finish(const std::vector<TileLinks>& all, int tile, BlockMesh& mesh) const;

 private:
  runtime::Array<std::uint16_t> links_;
  /// The numbers of the sides on the rim, by the position of their middles in half pixels.
  runtime::Array<std::uint16_t> bottom_;
  std::array<std::uint16_t, 2 * kBlockSide> right_{};
};

}  // namespace tvdenoise::mesh
