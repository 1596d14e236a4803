#include "mesh/diamonds.hpp"

#include <limits>

namespace tvdenoise::mesh {
namespace {

// A parent is a place among a tile's leaves: two for each pixel at most, and far fewer for padding.
static_assert(4 * kTileWidth * kBlockSide <= std::numeric_limits<std::uint16_t>::max());

/// The apexes are the pixel corners whose x + y is odd.
constexpr int kApexesInRow = kTileWidth / 2 + 1;

int apex_number(Leaf leaf) {
  return leaf.y * kApexesInRow + (leaf.x >> 1);
}

}  // namespace

Diamonds::Diamonds(cv::Rect pixels)
    : inner_(pixels + cv::Point(1, 1) - cv::Size(1, 1)),
      first_turns_(kApexesInRow * kBlockSide),
      parents_(kApexesInRow * (kBlockSide + 1)) {}

Leaf* Diamonds::claim(int turn, std::span<const Leaf> leaves, Leaf* others) {
  const cv::Rect inner = inner_;
  Leaf* first_turn = first_turns_.data() + count_;
  for (const Leaf leaf : leaves) {
    if (!inner.contains(leaf.apex())) {
      *others++ = leaf;
    } else {
      parents_[apex_number(leaf)][turn] = static_cast<std::uint16_t>(leaf.parent);
      if (turn == 0) *first_turn++ = leaf;
    }
  }
  count_ = static_cast<int>(first_turn - first_turns_.data());
  return others;
}

void Diamonds::copy_leaves(int turn, int first, std::span<Leaf> leaves) const {
  const Leaf* sibling = &first_turns_[first];
  for (Leaf& leaf : leaves) {
    leaf = {sibling->x, sibling->y, parents_[apex_number(*sibling)][turn]};
    ++sibling;
  }
}

}  // namespace tvdenoise::mesh
