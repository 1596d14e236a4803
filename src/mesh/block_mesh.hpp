#pragma once

#include <array>
#include <functional>
#include <vector>

#include "mesh/isosceles_mesh.hpp"
#include "mesh/split_map.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::mesh {

/// The triangles of a SplitMap that lie in its rectangle. Within a colour they are ordered by block, which
/// keeps neighbours close in memory, and each band is padded.
struct BlockMesh : IsoscelesMesh {
  BlockLayout layout;
  runtime::Array<Node> node;            ///< 0 for padding.
  runtime::Array<std::int32_t> parent;  ///< The triangle of the refined mesh that contains this one.
  std::vector<std::array<Range, kColours>> ranges;  ///< By block.

  /// The triangles of one colour in the first `bands` bands, with their padding.
  [[nodiscard]] Range range_of_bands(int bands, int colour) const {
    return {colour_begin[colour], aligned(ranges[bands * layout.columns() - 1][colour].end)};
  }
  /// Without padding.
  [[nodiscard]] std::size_t triangles_in_bands(int bands) const;

  /// Calls `visit(triangle)` for those of a block.
  template <class Visit>
  void for_each_in_block(int block, Visit&& visit) const {
    for (const Range range : ranges[block]) {
      for (int triangle = range.begin; triangle < range.end; ++triangle) visit(triangle);
    }
  }

  /// Calls `visit(block)` for all, in parallel.
  template <class Visit>
  void for_each_block(Visit&& visit) const {
    runtime::parallel_rows(layout.blocks(), kBlockSide * kBlockSide * 2, [&](int begin, int end) {
      for (int block = begin; block < end; ++block) visit(block);
    });
  }

  /// Calls `visit(slot, first column, columns)` for the sides of a band's triangles that lie along pixel row
  /// y.
  void for_each_side_along(int band, int y, const std::function<void(int, int, int)>& visit) const;
};

/// `splits` must be closed. With `coarser`, whose vertices it must all have, the parents are filled in.
BlockMesh build_block_mesh(const SplitMap& splits, const BlockMesh* coarser = nullptr);

}  // namespace tvdenoise::mesh
