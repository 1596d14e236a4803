#pragma once

#include <array>
#include <span>
#include <vector>

#include "mesh/isosceles_mesh.hpp"
#include "mesh/leaf.hpp"
#include "mesh/split_map.hpp"

namespace tvdenoise::mesh {

/// Whether a run has one triangle each of some Diamonds.
inline bool is_diamonds(const Run& run) {
  return run.paired[1];
}

/// A side along a line between two rows of pixels. Its flux counts downwards.
struct RowSide {
  int side;
  int x;
  int length;
};

/// The triangles of a SplitMap that lie in its rectangle, by the layout's tiles, then by shape.
/// A tile's diamonds come last, four runs at a time: first those of the mesh that this one refines, in
/// the same runs. A side belongs to the triangle above it, or to the left of it if it is upright. So those on
/// the top and left borders have no owner; their numbers come last, with gaps.
struct BlockMesh : IsoscelesMesh {
  BlockLayout layout;
  std::vector<runtime::Array<Leaf>> tile_leaves;

  /// Where a run starts among its tile's leaves.
  [[nodiscard]] int place(int tile, const Run& run) const { return run.first - tiles[tile].front().first; }
  /// Followed by their padding.
  [[nodiscard]] std::span<const Leaf> leaves(int tile, const Run& run) const {
    return std::span(tile_leaves[tile]).subspan(place(tile, run), run.count);
  }
  /// The leaves of a run for a finer mesh. Returns the end of the copies.
  Leaf* copy_as_own_parents(int tile, const Run& run, Leaf* copies) const;
  [[nodiscard]] std::span<const Run> diamond_runs(int tile) const;
  /// In the rectangle's pixels.
  [[nodiscard]] std::array<cv::Point, 3> corners(int tile, const Run& run, int k) const;

  /// The sides of a band's triangles along its top or its bottom. Those on top of band 0 start the boundary.
  [[nodiscard]] std::vector<RowSide> sides_along(int band, bool bottom) const;
};

/// `splits` must be closed. With `coarser`, whose vertices it must all have, the parents are filled in.
BlockMesh build_block_mesh(const SplitMap& splits, const BlockMesh* coarser = nullptr);

}  // namespace tvdenoise::mesh
