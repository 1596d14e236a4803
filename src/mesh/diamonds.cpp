#include "mesh/diamonds.hpp"

#include <limits>

#include "mesh/sift.hpp"

namespace tvdenoise::mesh {
namespace {

// A parent is a place among a tile's leaves: two for each pixel at most, and far fewer for padding.
static_assert(3 * kTileWidth * kBlockSide <= std::numeric_limits<std::uint16_t>::max());

/// The apexes are the pixel corners whose x + y is odd.
constexpr int kApexesInRow = kTileWidth / 2 + 1;

int apex_number(Leaf leaf) {
  return leaf.y * kApexesInRow + (leaf.x >> 1);
}

}  // namespace

Diamonds::Diamonds(cv::Rect pixels)
    : inner_(pixels + cv::Point(1, 1) - cv::Size(1, 1)),
      claimed_(2 * kApexesInRow * kBlockSide),
      parents_(kApexesInRow * (kBlockSide + 1)) {}

Leaf* Diamonds::claim(int turn, std::span<Leaf> leaves) {
  Leaf* const first = claimed_.data() + count_;
  const auto [end, others] =
      sift(leaves, first, [inner = inner_](Leaf leaf) { return inner.contains(leaf.apex()); });
  runtime::for_each_place(
      end - first, [&](std::ptrdiff_t k) { return &parents_[apex_number(first[k])]; },
      [=](std::ptrdiff_t k, std::array<std::uint16_t, kTurns>* parents) {
        (*parents)[turn] = (*parents)[(turn + 1) % kTurns] = static_cast<std::uint16_t>(first[k].parent);
      });
  // A diamond's two parents are half a circle apart.
  if (turn < kTurns / 2) count_ += static_cast<int>(end - first);
  return others;
}

void Diamonds::copy_leaves(int turn, int first, std::span<Leaf> leaves) const {
  const Leaf* sibling = &claimed_[first];
  for (Leaf& leaf : leaves) {
    leaf = {sibling->x, sibling->y, parents_[apex_number(*sibling)][turn]};
    ++sibling;
  }
}

}  // namespace tvdenoise::mesh
