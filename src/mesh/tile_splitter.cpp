#include "mesh/tile_splitter.hpp"

#include <algorithm>
#include <utility>

namespace tvdenoise::mesh {
namespace {

/// A point inside the triangle, in quarter pixels.
cv::Point inner_point(Leaf leaf, const Shape& shape) {
  return 4 * leaf.apex() + shape.height;
}

}  // namespace

TileSplitter::TileSplitter(const SplitMap& splits, const BlockMesh* coarser, int tile)
    : flags_(splits.flag(splits.layout().origin(tile))),
      pitch_(splits.pitch()),
      diamonds_(splits.layout().pixels(tile)) {
  // A block has up to 2^level triangles of a shape. Each list has a spare place, which is written to in vain.
  const int blocks = splits.layout().blocks_in_tile(tile);
  storage_.resize((blocks + 1) * (kTurns << (kFinestLevel + 1)) + 2 * kShapes);
  Leaf* free = storage_.data();
  for (int shape = 0; shape < kShapes; ++shape) {
    found_[shape] = {free, free};
    free += (blocks << shape / kTurns) + 1;
    queues_[shape] = {free, free};
    free += (1 << shape / kTurns) + 1;
  }
  if (coarser != nullptr) {
    coarse_leaves_ = coarser->tile_leaves[tile].data();
    for (const Run& run : coarser->tiles[tile]) {
      if (is_diamonds(run)) break;
      cv::Range& seeds = seeds_[run.shape];
      if (seeds.empty()) seeds.start = coarser->place(tile, run);
      seeds.end = coarser->place(tile, run) + run.count;
    }
  }

  for (int block = 0; block < blocks; ++block) {
    for (int shape = 0; shape < kShapes; ++shape) {
      add_seeds(shape, block, queues_[shape]);
      if (queues_[shape].end != queues_[shape].begin) split_or_keep(shape);
    }
  }
  const cv::Rect pixels = splits.layout().pixels(tile);
  if (pixels.area() < blocks * kBlockSide * kBlockSide) drop_outside(pixels);
}

void TileSplitter::add_seeds(int shape, int block, List& queue) {
  if (coarse_leaves_ == nullptr && shape < kTurns)
    *queue.end++ = {static_cast<std::int16_t>(block * kBlockSide + kBlockSide / 2), kBlockSide / 2, 0};
  cv::Range seeds = seeds_[shape];
  Leaf* end = queue.end;
  for (const int limit = 4 * kBlockSide * (block + 1) - shapes_[shape].height.x;
       seeds.start < seeds.end && 4 * coarse_leaves_[seeds.start].x < limit; ++seeds.start) {
    *end++ = {coarse_leaves_[seeds.start].x, coarse_leaves_[seeds.start].y, seeds.start};
  }
  queue.end = end;
  seeds_[shape] = seeds;
}

void TileSplitter::split_or_keep(int shape) {
  const List queue = std::exchange(queues_[shape], {queues_[shape].begin, queues_[shape].begin});
  if (is_finest(shape)) {
    found_[shape].end = diamonds_.claim(shape % kTurns, {queue.begin, queue.end}, found_[shape].end);
    return;
  }
  const cv::Point step = shapes_[shape].height / 2;
  const std::uint8_t* flags = flags_ + step.y * pitch_ + step.x;
  List& first = queues_[children(shape)[0]];
  List& second = queues_[children(shape)[1]];
  Leaf* kept = found_[shape].end;
  Leaf* halves = first.end;
  for (const Leaf leaf : std::span(queue.begin, queue.end)) {
    const int split = flags[leaf.y * pitch_ + leaf.x];
    *kept = leaf;
    *halves = leaf.moved(step);
    kept += 1 - split;
    halves += split;
  }
  found_[shape].end = kept;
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
