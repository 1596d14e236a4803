#include "mesh/tile_splitter.hpp"

#include <algorithm>

#include "mesh/sift.hpp"

namespace tvdenoise::mesh {
namespace {

/// A point inside the triangle, in quarter pixels.
cv::Point inner_point(Leaf leaf, const Shape& shape) {
  return 4 * leaf.apex() + shape.height;
}

}  // namespace

TileSplitter::TileSplitter(const SplitMap& splits, const BlockMesh* coarser, int tile)
    : flags_(kTileCorners), diamonds_(splits.layout().pixels(tile), coarser != nullptr) {
  const int blocks = splits.layout().blocks_in_tile(tile);
  for (int y = 0; y <= kBlockSide; ++y) {
    std::copy_n(splits.flag(splits.layout().origin(tile) + cv::Point(0, y)), blocks * kBlockSide + 1,
                &flags_[tile_place(0, y)]);
  }
  // A block has up to 2^level triangles of a shape.
  storage_.resize(blocks * (kTurns << (kFinestLevel + 1)) + kShapes * kSiftSlack);
  Leaf* free = storage_.data();
  for (int shape = 0; shape < kShapes; ++shape) {
    found_[shape] = {free, free};
    free += (blocks << shape / kTurns) + kSiftSlack;
  }
  if (coarser == nullptr) {
    for (int k = 0; k < kTurns * blocks; ++k) {
      const int centre = tile_place(k / kTurns * kBlockSide + kBlockSide / 2, kBlockSide / 2);
      *found_[k % kTurns].end++ = {static_cast<std::uint16_t>(centre), 0};
    }
  } else {
    for (const Run& run : coarser->tiles[tile]) {
      if (is_diamonds(run)) break;
      found_[run.shape].end = coarser->copy_as_own_parents(tile, run, found_[run.shape].end);
    }
  }
  for (int shape = 0; !is_finest(shape); ++shape) split_or_keep(shape);
  const cv::Rect pixels = splits.layout().pixels(tile);
  if (pixels.area() < blocks * kBlockSide * kBlockSide) drop_outside(pixels);
}

void TileSplitter::split_or_keep(int shape) {
  List& list = found_[shape];
  const int step = tile_place(shapes_[shape].height / 2);
  List& first = found_[children(shape)[0]];
  List& second = found_[children(shape)[1]];
  auto [halves, kept] = sift({list.begin, list.end}, flags_.data(), step, first.end);
  list.end = kept;
  if (is_finest(children(shape)[0])) halves = diamonds_.claim(shape % kTurns, {first.end, halves});
  second.end = std::copy(first.end, halves, second.end);
  first.end = halves;
}

void TileSplitter::drop_outside(cv::Rect pixels) {
  const cv::Rect quarters(4 * pixels.tl(), 4 * pixels.br());
  for (int shape = 0; shape < kShapes; ++shape) {
    found_[shape].end = std::remove_if(found_[shape].begin, found_[shape].end, [&](Leaf leaf) {
      return !quarters.contains(inner_point(leaf, shapes_[shape]));
    });
  }
}

}  // namespace tvdenoise::mesh
