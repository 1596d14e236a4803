#include "imaging/noise/block_sample.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of a block's samples. Those that were filled in carry next to no noise, which is made up for.
constexpr double kLeastValidShare = 0.4;
/// Where fewer fit, overlapping blocks find flat places that disjoint ones miss.
constexpr int kMostOverlappingBlocks = 256;

SquareGrid grid_of_blocks(cv::Size size, int count) {
  const int overlapping = std::min(count, kMostOverlappingBlocks);
  if (std::int64_t{size.width / kNoiseBlockSide} * (size.height / kNoiseBlockSide) >= overlapping)
    return {size, kNoiseBlockSide, count};
  // Half a block is also the period of JPEG's.
  return {size, kNoiseBlockSide, overlapping, kNoiseBlockSide / 2};
}

}  // namespace

BlockSample::BlockSample(const PlaneSource& source, int count)
    : grid(grid_of_blocks(source.size(), count)), planes(source.channels(), Blocks(grid.squares.size())) {
  const auto measure = [&](int cell) {
    const cv::Rect square = grid.squares[cell];
    const cv::Mat holes = source.holes(square);
    const double valid = holes.empty() ? 1 : 1 - 1.0 * cv::countNonZero(holes) / square.area();
    if (valid < kLeastValidShare) return;
    const Planes samples = source.read(square);
    for (std::size_t c = 0; c < planes.size(); ++c) {
      BlockStatistics& block = planes[c][cell] = measure_block(samples[c]);
      block.cell = cell;
      for (float& power : block.power) power /= static_cast<float>(valid);
    }
  };
  runtime::parallel_rows(static_cast<int>(grid.squares.size()), 4 * kNoiseBlockSide * kNoiseBlockSide,
                         [&](int begin, int end) {
                           for (int cell = begin; cell < end; ++cell) measure(cell);
                         });
  for (Blocks& blocks : planes)
    std::erase_if(blocks, [](const BlockStatistics& block) { return !(block.contrast > 0); });
}

float BlockSample::brightness(const BlockStatistics& block) const {
  return block.mean / std::sqrt(static_cast<float>(planes.size()));
}

float BlockSample::overlap() const {
  return static_cast<float>(std::clamp(kNoiseBlockSide * kNoiseBlockSide / grid.cell_size.area(), 1.0, 4.0));
}

}  // namespace tvdenoise::imaging
