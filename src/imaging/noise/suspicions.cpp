#include "imaging/noise/suspicions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "imaging/planes/impulses.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr std::size_t kMostBlocksSearched = 16;
/// Clean photographs have the odd glint; fewer than this, or than one pixel in 5000, are let pass.
constexpr int kFewestImpulses = 4;
constexpr double kLeastImpulseShare = 2e-4;
/// Noise alone has 0.01.
constexpr float kPatternOfMosaic = 0.2F;
constexpr double kLeastMosaicShare = 1.0 / 3;
/// Dithering shows only in flat blocks. Fine cloth in a photograph reaches a quarter of this.
constexpr double kLeastDitheredShare = 0.1;
constexpr double kLeastPlainShare = 0.25;

double share_of_impulses(const PlaneSource& source, const BlockSample& sample) {
  constexpr int kSurroundings = 4;
  auto cells = sample.spiky_cells;
  if (cells.size() < kFewestImpulses) return 0;
  std::ranges::sort(cells, std::greater<>());
  const std::size_t searched = std::min(cells.size(), kMostBlocksSearched);
  // The spikiest blocks stand for all that are at least half as spiky.
  const std::size_t spiky = std::ranges::count_if(
      cells, [&](const auto& cell) { return 2 * cell.first >= cells[searched - 1].first; });
  int count = 0;
  for (std::size_t k = 0; k < searched; ++k) {
    const cv::Rect square = sample.grid.squares[cells[k].second];
    const cv::Rect region = source.with_margin(square, kSurroundings);
    count += count_glaring_impulses(source.read(region).front(), square - region.tl());
  }
  const double share =
      static_cast<double>(count * spiky) /
      static_cast<double>(searched * sample.grid.squares.size() * kNoiseBlockSide * kNoiseBlockSide);
  return count >= kFewestImpulses && share >= kLeastImpulseShare ? share : 0;
}

}  // namespace

Suspicions::Suspicions(const PlaneSource& source, const BlockSample& sample)
    : impulse_share(share_of_impulses(source, sample)) {
  std::size_t patterned = 0;
  std::vector<float> white_powers;
  for (const SampledBlock& block : sample.blocks) {
    patterned += block.luma.pattern > kPatternOfMosaic ? 1 : 0;
    if (block.luma.is_white_noise()) white_powers.push_back(block.luma.mean_power(4, 5));
    brightness += block.brightness / static_cast<double>(sample.blocks.size());
  }
  const auto exceeds = [&](std::size_t count, double share) {
    return count >= kFewestBlocks &&
           static_cast<double>(count) > share * static_cast<double>(sample.grid.squares.size());
  };
  mosaic = sample.channels == 1 && exceeds(patterned, kLeastMosaicShare);
  dithered = exceeds(sample.dithered, kLeastDitheredShare);
  if (static_cast<double>(white_powers.size()) >
      std::max(1.0 * kFewestBlocks, kLeastPlainShare * static_cast<double>(sample.grid.squares.size())))
    plain_noise = std::sqrt(quantile(white_powers, 0.5));
}

}  // namespace tvdenoise::imaging
