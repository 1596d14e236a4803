#include "imaging/noise/block_sample.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of a block's samples. Those that were filled in carry next to no noise, which is made up for.
constexpr double kLeastValidShare = 0.4;
/// In the data's range. Level areas with fainter steps between them are quantisation, not ink.
constexpr float kLeastInkContrast = 0.05F;
/// Noise counts if it fills this share of an image that is otherwise drawn.
constexpr std::size_t kDrawnPerNoisyBlock = 32;
/// Gaussian noise seldom gets here.
constexpr float kSpikinessOfImpulse = 4.5F;

SampledBlock sample_block(const PlaneSource& source, const SquareGrid& grid, int cell) {
  SampledBlock block;
  block.cell = cell;
  const cv::Mat holes = source.holes(grid.squares[cell]);
  const double valid = holes.empty() ? 1 : 1 - 1.0 * cv::countNonZero(holes) / grid.squares[cell].area();
  if (valid < kLeastValidShare) return block;
  const Planes planes = source.read(grid.squares[cell]);
  for (std::size_t c = 0; c < planes.size(); ++c) {
    BlockStatistics& statistics = c == 0 ? block.luma : block.chroma[c - 1];
    statistics = measure_block(planes[c]);
    for (float& power : statistics.power) power /= static_cast<float>(valid);
  }
  block.brightness = block.luma.mean / std::sqrt(static_cast<float>(planes.size()));
  return block;
}

}  // namespace

BlockSample::BlockSample(const PlaneSource& source, int count)
    : grid(source.size(), kNoiseBlockSide, count), channels(source.channels()), blocks(grid.squares.size()) {
  runtime::parallel_rows(static_cast<int>(blocks.size()), 4 * kNoiseBlockSide * kNoiseBlockSide,
                         [&](int begin, int end) {
                           for (int cell = begin; cell < end; ++cell)
                             blocks[cell] = sample_block(source, grid, cell);
                         });
  // Dense salt and pepper is hardly spiky, but spans the whole range.
  const float full_contrast = channels == 1 ? 1 : HUGE_VALF;
  std::size_t inked = 0;
  std::size_t noisy = 0;
  for (const SampledBlock& block : blocks) {
    inked += block.luma.is_drawn() && block.luma.contrast > kLeastInkContrast ? 1 : 0;
    noisy += block.luma.is_white_noise() ? 1 : 0;
    dithered += block.luma.is_dithered() && block.luma.contrast > kLeastInkContrast ? 1 : 0;
    if (block.luma.spikiness > kSpikinessOfImpulse || block.luma.contrast >= full_contrast)
      spiky_cells.emplace_back(block.luma.spikiness, block.cell);
  }
  std::erase_if(blocks,
                [](const SampledBlock& block) { return block.luma.contrast == 0 || block.luma.is_drawn(); });
  if (inked > 2 * blocks.size() && noisy < std::max(kFewestBlocks, grid.squares.size() / kDrawnPerNoisyBlock))
    blocks.clear();
}

}  // namespace tvdenoise::imaging
