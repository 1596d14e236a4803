#include "mesh/diamonds.hpp"

#include <algorithm>

#include "mesh/sift.hpp"
#include "runtime/batches.hpp"

namespace tvdenoise::mesh {
namespace {

/// The apexes are the pixel corners whose x + y is odd.
int apex_number(Leaf leaf) {
  return leaf.place / 2;
}

}  // namespace

Diamonds::Diamonds(cv::Rect pixels, bool with_parents)
    : inner_(kTileCorners),
      claimed_(kTileCorners + kSiftSlack),
      parents_(with_parents ? kTileCorners / 2 : 0) {
  std::ranges::fill(inner_, 0);
  for (int y = pixels.y + 1; y < pixels.br().y; ++y)
    std::fill_n(&inner_[tile_place(pixels.x + 1, y)], pixels.width - 1, 1);
}

Leaf* Diamonds::claim(int turn, std::span<Leaf> leaves) {
  Leaf* const first = claimed_.data() + count_;
  const auto [end, others] = sift(leaves, inner_.data(), 0, first);
  runtime::for_each_place(
      parents_.empty() ? 0 : end - first, [&](std::ptrdiff_t k) { return &parents_[apex_number(first[k])]; },
      [=](std::ptrdiff_t k, std::array<std::uint16_t, kTurns>* parents) {
        (*parents)[turn] = (*parents)[(turn + 1) % kTurns] = first[k].parent;
      });
  // A diamond's two parents are half a circle apart.
  if (turn < kTurns / 2) count_ += static_cast<int>(end - first);
  return others;
}

void Diamonds::copy_leaves(int turn, int first, std::span<Leaf> leaves) const {
  const Leaf* siblings = &claimed_[first];
  if (parents_.empty()) {
    std::copy_n(siblings, leaves.size(), leaves.begin());
    return;
  }
  for (std::size_t k = 0; k < leaves.size(); ++k)
    leaves[k] = {siblings[k].place, parents_[apex_number(siblings[k])][turn]};
}

}  // namespace tvdenoise::mesh
