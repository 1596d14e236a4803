#pragma once

#include <span>

#include "mesh/block_mesh.hpp"

namespace tvdenoise::mesh {

/// The finest triangles come in fours round one apex, and share their legs with each other. These are the
/// fours that lie whole in one tile, row by row.
class Diamonds {
 public:
  Diamonds(const SplitMap& splits, int tile);

  [[nodiscard]] int count() const { return static_cast<int>(apexes_.size()); }

  /// Notes the parent of a finest triangle, and returns whether it is part of a diamond.
  bool claim(int turn, Leaf leaf) {
    parents_[place(leaf)][turn] = static_cast<std::uint16_t>(leaf.parent);
    return inner_.contains(leaf.apex());
  }

  /// One triangle each of the diamonds from `first` on, once all are claimed.
  void copy_leaves(int turn, int first, std::span<Leaf> leaves) const;

 private:
  /// The apexes are the pixel corners whose x + y is odd.
  static constexpr int kApexesInRow = kTileWidth / 2 + 1;
  static int place(Leaf leaf) { return leaf.y * kApexesInRow + (leaf.x >> 1); }

  cv::Rect inner_;  // the pixel corners that are not on the tile's rim
  runtime::Array<Leaf> apexes_;
  runtime::Array<std::array<std::uint16_t, kTurns>> parents_;
};

}  // namespace tvdenoise::mesh
