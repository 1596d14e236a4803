#pragma once

#include <vector>

#include "imaging/noise/block_statistics.hpp"
#include "imaging/planes/plane_source.hpp"

namespace tvdenoise::imaging {

/// Sample sizes in blocks. The quick one places edge thresholds; alpha needs the other.
constexpr int kQuickNoiseSample = 128;
constexpr int kThoroughNoiseSample = 1024;
/// Statistics of fewer blocks mean nothing.
constexpr std::size_t kFewestBlocks = 4;

struct SampledBlock {
  int cell = 0;          ///< Of the sample's grid.
  float brightness = 0;  ///< The mean of the image's own channels.
  BlockStatistics luma;
  std::array<BlockStatistics, 2> chroma;
};

/// Blocks from all over an image. Those that have lost their noise are left out: holes, padding, saturation.
/// Of a clean drawing none is kept.
struct BlockSample {
  BlockSample(const PlaneSource& source, int count);

  SquareGrid grid;
  int channels;
  std::vector<SampledBlock> blocks;
  /// Spikiness and cell of the blocks that may hold an impulse, also those left out.
  std::vector<std::pair<float, int>> spiky_cells;
  std::size_t dithered = 0;  ///< Blocks that are visibly so, also those left out.
};

}  // namespace tvdenoise::imaging
