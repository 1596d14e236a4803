#pragma once

#include <span>

#include "mesh/block_mesh.hpp"

namespace tvdenoise::mesh {

/// The finest triangles come in fours round one apex, and share their legs with each other. This collects the
/// fours that lie whole in one tile.
class Diamonds {
 public:
  /// For the given pixels of the tile.
  Diamonds(cv::Rect pixels, bool with_parents);

  /// For the split triangles of one turn just above the finest, each moved to the apex of its halves. Takes
  /// those whose halves are part of a diamond, and moves the others to the front. Returns the end of those.
  Leaf* claim(int turn, std::span<Leaf> leaves);

  [[nodiscard]] int count() const { return count_; }
  /// One triangle each of the diamonds from `first` on, once all are claimed.
  void copy_leaves(int turn, int first, std::span<Leaf> leaves) const;

 private:
  runtime::Array<std::uint8_t> inner_;  // flags for the pixel corners that are not on the tile's rim
  int count_ = 0;
  runtime::Array<Leaf> claimed_;  // one for each diamond, and then room for a turn
  runtime::Array<std::array<std::uint16_t, kTurns>> parents_;  // by apex; may be empty
};

}  // namespace tvdenoise::mesh
