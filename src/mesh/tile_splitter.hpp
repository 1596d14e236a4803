#pragma once

#include "mesh/block_mesh.hpp"
#include "mesh/diamonds.hpp"

namespace tvdenoise::mesh {

/// Finds the triangles of one tile, breadth first and with no branch on the outcome.
class TileSplitter {
 public:
  /// It starts from the triangles of `coarser`, unless that is null, and leaves out its diamonds.
  TileSplitter(const SplitMap& splits, const BlockMesh* coarser, int tile);

  /// Those that lie in the rectangle, and in no diamond.
  [[nodiscard]] std::span<const Leaf> leaves(int shape) const {
    return {found_[shape].begin, found_[shape].end};
  }
  [[nodiscard]] const Diamonds& diamonds() const { return diamonds_; }

 private:
  struct List {
    Leaf* begin = nullptr;
    Leaf* end = nullptr;
  };

  void split_or_keep(int shape);
  void drop_outside(cv::Rect pixels);

  const std::array<Shape, kShapes>& shapes_ = shapes();
  runtime::Array<std::uint8_t> flags_;  // by tile_place()
  Diamonds diamonds_;
  runtime::Array<Leaf> storage_;
  std::array<List, kShapes> found_;  // and, until their shape's turn, those that may yet be split
};

}  // namespace tvdenoise::mesh
