#include "mesh/diamonds.hpp"

#include <limits>

namespace tvdenoise::mesh {

// A parent is a place among a tile's leaves, where each shape and turn may add padding.
static_assert(2 * kTileWidth * kBlockSide + (kShapes + kTurns) * Run::kPadding <=
              std::numeric_limits<std::uint16_t>::max());

Diamonds::Diamonds(const SplitMap& splits, int tile)
    : inner_(splits.layout().pixels(tile) + cv::Point(1, 1) - cv::Size(1, 1)),
      apexes_(kApexesInRow * kBlockSide),
      parents_(kApexesInRow * (kBlockSide + 1)) {
  const cv::Point origin = splits.layout().origin(tile);
  const cv::Rect inner = inner_;
  Leaf* next = apexes_.data();
  for (int y = inner.y; y < inner.br().y; ++y) {
    const std::uint8_t* is_vertex = splits.flag(origin + cv::Point(0, y));
    for (int x = inner.x + (inner.x + y + 1) % 2; x < inner.br().x; x += 2) {
      *next = {static_cast<std::int16_t>(x), static_cast<std::int16_t>(y), 0};
      next += is_vertex[x];
    }
  }
  apexes_.resize(next - apexes_.data());
}

void Diamonds::copy_leaves(int turn, int first, std::span<Leaf> leaves) const {
  const Leaf* apex = &apexes_[first];
  for (Leaf& leaf : leaves) {
    leaf = {apex->x, apex->y, parents_[place(*apex)][turn]};
    ++apex;
  }
}

}  // namespace tvdenoise::mesh
