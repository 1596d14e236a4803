#include "imaging/noise/suspicions.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/planes/impulses.hpp"
#include "imaging/planes/mosaic.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr std::size_t kMostBlocksSearched = 16;
/// The kurtosis of twists. Gaussian noise seldom gets here.
constexpr float kSpikinessOfImpulse = 4.5F;
/// Clean photographs have the odd glint; fewer than this, or than one pixel in 5000, are let pass.
constexpr int kFewestImpulses = 4;
constexpr double kLeastImpulseShare = 2e-4;
/// Of fine power over coarse: twice what chance allows white noise, and more than sharpening gives.
constexpr float kFineExcessOfDither = 4;
/// In the data's range. Fainter patterns are quantisation.
constexpr float kLeastDitherContrast = 0.05F;
/// Dithering shows only in flat blocks. Fine cloth in a photograph reaches a quarter of this.
constexpr double kLeastDitheredShare = 0.1;

double share_of_impulses(const PlaneSource& source, const BlockSample& sample) {
  constexpr int kSurroundings = 4;
  std::vector<std::pair<float, int>> cells;
  for (const BlockStatistics& block : sample.luma()) {
    const float spikiness = std::exp(block.traits[kTwistKurtosis]);
    // Dense salt and pepper is hardly spiky, but spans the whole range.
    if (spikiness > kSpikinessOfImpulse || (source.channels() == 1 && block.contrast >= 1))
      cells.emplace_back(spikiness, block.cell);
  }
  if (cells.size() < kFewestImpulses) return 0;
  std::ranges::sort(cells, std::greater<>());
  const auto overlap = static_cast<int>(std::ceil(sample.overlap()));
  const std::size_t searched = std::min(cells.size(), kMostBlocksSearched * overlap);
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
  return count >= kFewestImpulses * overlap && share >= kLeastImpulseShare ? share : 0;
}

}  // namespace

Suspicions::Suspicions(const PlaneSource& source, const BlockSample& sample)
    : impulse_share(share_of_impulses(source, sample)),
      mosaic(source.channels() == 1 &&
             mosaic_period(source.size(), [&](cv::Rect region) { return source.read(region).front(); }) > 0) {
  double patterned = 0;
  for (const BlockStatistics& block : sample.luma()) {
    if (block.contrast > kLeastDitherContrast &&
        ring_mean(block.power, 4, 5) > kFineExcessOfDither * ring_mean(block.power, 1, 2))
      ++patterned;
    brightness += sample.brightness(block) / static_cast<double>(sample.luma().size());
  }
  dithered = patterned >= kFewestBlocks &&
             patterned > kLeastDitheredShare * static_cast<double>(sample.grid.squares.size());
}

}  // namespace tvdenoise::imaging
