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

/// Whether some of the blocks can speak for all.
constexpr bool are_enough(std::size_t some, std::size_t all) {
  return some >= kFewestBlocks && 8 * some >= all;
}

/// Blocks from all over an image, without those that are constant or mostly holes. In a small image they
/// overlap.
struct BlockSample {
  BlockSample() = default;
  BlockSample(const PlaneSource& source, int count);

  SquareGrid grid;
  /// For each plane of the problem, in the order of their cells.
  std::vector<Blocks> planes;

  [[nodiscard]] const Blocks& luma() const { return planes.front(); }
  /// The mean of the image's own channels, for a block of luma.
  [[nodiscard]] float brightness(const BlockStatistics& block) const;
  /// How many blocks hold a pixel: from 1 to 4.
  [[nodiscard]] float overlap() const;
};

}  // namespace tvdenoise::imaging
