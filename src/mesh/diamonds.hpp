#pragma once

#include <span>

#include "mesh/block_mesh.hpp"

namespace tvdenoise::mesh {

/// The finest triangles come in fours round one apex, and share their legs with each other. This collects the
/// fours that lie whole in one tile.
class Diamonds {
 public:
  /// For the given pixels of the tile.
  explicit Diamonds(cv::Rect pixels);

  /// Takes those of the finest triangles of one turn that are part of a diamond, and copies the others to
  /// `others`. Returns the end of those.
  Leaf* claim(int turn, std::span<const Leaf> leaves, Leaf* others);

  [[nodiscard]] int count() const { return count_; }
  /// One triangle each of the diamonds from `first` on, once all are claimed.
  void copy_leaves(int turn, int first, std::span<Leaf> leaves) const;

 private:
  cv::Rect inner_;  // the pixel corners that are not on the tile's rim
  int count_ = 0;
  runtime::Array<Leaf> first_turns_;
  runtime::Array<std::array<std::uint16_t, kTurns>> parents_;  // by apex
};

}  // namespace tvdenoise::mesh
