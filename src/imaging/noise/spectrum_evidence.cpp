#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <span>

#include "imaging/noise/spectrum_reading.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

/// The groups of blocks end at these shares, from the flattest on.
constexpr std::array kGroupEnds = {0.06, 0.25, 0.6, 1.0};
/// Of a block's coarse power. JPEG empties some bands altogether, which must not swamp a mean of logarithms.
constexpr float kLeastBandShare = 1e-6F;
/// No input lies further from 0, so that no picture is far from those of the fit.
constexpr float kFarthestInput = 14;

/// A block's logarithmic powers, its traits and its brightness.
constexpr int kBrightnessColumn = kBands + int{kTraits};
using BlockRow = std::array<float, kBrightnessColumn + 1>;
using RowGroup = std::span<const BlockRow* const>;

float log_ring(const BlockRow& row, int first, int last) {
  std::array<float, kBands> logarithms{};
  std::copy_n(row.begin(), kBands, logarithms.begin());
  return ring_mean(logarithms, first, last);
}

BlockRow mean_row(RowGroup rows) {
  BlockRow mean{};
  for (const BlockRow* row : rows) {
    for (std::size_t k = 0; k < mean.size(); ++k) mean[k] += (*row)[k];
  }
  for (float& value : mean) value /= static_cast<float>(std::max<std::size_t>(rows.size(), 1));
  return mean;
}

template <class Key>
std::vector<const BlockRow*> sorted_rows(const std::vector<BlockRow>& rows, Key key) {
  std::vector<std::pair<float, const BlockRow*>> keyed;
  keyed.reserve(rows.size());
  for (const BlockRow& row : rows) keyed.emplace_back(key(row), &row);
  std::ranges::sort(keyed);
  std::vector<const BlockRow*> sorted;
  sorted.reserve(rows.size());
  for (const auto& entry : keyed) sorted.push_back(entry.second);
  return sorted;
}

/// Never empty.
RowGroup group_between(RowGroup rows, double from, double to) {
  const auto count = static_cast<double>(rows.size());
  const auto first = static_cast<std::size_t>(from * count);
  return rows.subspan(first, static_cast<std::size_t>(std::ceil(to * count)) - first);
}

class EvidenceWriter {
 public:
  explicit EvidenceWriter(SpectrumEvidence& evidence) : evidence_(evidence) {}

  void add(float value) { evidence_.inputs.push_back(std::clamp(value, -kFarthestInput, kFarthestInput)); }
  void add_power(float logarithm) { add(logarithm - evidence_.anchor); }
  void add_rings(const BlockRow& mean) {
    for (int ring = -1; ring < kRings; ++ring) add_power(log_ring(mean, ring, ring));
  }

  void add_group(RowGroup rows, bool with_directions) {
    const BlockRow mean = mean_row(rows);
    if (!with_directions) add_rings(mean);
    for (int band = 0; with_directions && band < kBands; ++band) add_power(mean[band]);
    for (std::size_t k = kBands; k < mean.size(); ++k) add(mean[k]);
  }

  /// How the logarithm of each ring's power scatters, and how it goes with the brightness.
  void add_scatter(RowGroup rows) {
    const BlockRow mean = mean_row(rows);
    const auto count = static_cast<float>(rows.size());
    for (int ring = 0; ring < kRings; ++ring) {
      const float middle = log_ring(mean, ring, ring);
      float scatter = 0;
      float trend = 0;
      for (const BlockRow* row : rows) {
        const float excess = log_ring(*row, ring, ring) - middle;
        scatter += std::abs(excess) / count;
        trend += excess * ((*row)[kBrightnessColumn] - mean[kBrightnessColumn]) / count;
      }
      add(std::log(scatter + kLeastScatter));
      if (ring % 2 == 1) add(trend);
    }
  }

  /// Noise has one spectrum all over the image, and each texture its own: how tilt and direction scatter.
  void add_scatter_of_shape(RowGroup rows) {
    const auto contrasts = [](const BlockRow& row) {
      return std::array{log_ring(row, 2, 2) - log_ring(row, 4, 4), log_ring(row, 3, 3) - log_ring(row, 5, 5),
                        row[band_in_ring(2, 0)] + row[band_in_ring(3, 0)] - row[band_in_ring(2, 2)] -
                            row[band_in_ring(3, 2)],
                        row[band_in_ring(4, 0)] - row[band_in_ring(4, 2)]};
    };
    const auto middle = contrasts(mean_row(rows));
    std::array<float, 4> scatters{};
    for (const BlockRow* row : rows) {
      const auto own = contrasts(*row);
      for (std::size_t k = 0; k < own.size(); ++k) scatters[k] += std::abs(own[k] - middle[k]);
    }
    for (const float scatter : scatters)
      add(std::log(scatter / static_cast<float>(rows.size()) + kLeastScatter));
  }

  /// In no band can the noise be much stronger than the blocks that are quietest in that band.
  void add_envelope(const std::vector<BlockRow>& rows) {
    std::vector<float> powers(rows.size());
    for (int band = band_in_ring(2, 0); band < kBands; ++band) {
      std::ranges::transform(rows, powers.begin(), [&](const BlockRow& row) { return row[band]; });
      add_power(quantile(powers, kGroupEnds[0]));
    }
  }

  /// Low quantiles of the power in the quietest quarters of the blocks, which fit between the stars of a
  /// crowd.
  void add_quietest(const std::vector<BlockRow>& rows, int ring, Trait share) {
    std::vector<float> powers;
    powers.reserve(rows.size());
    for (const BlockRow& row : rows) powers.push_back(log_ring(row, ring, ring) + row[kBands + int{share}]);
    add_power(quantile(powers, kGroupEnds[0] / 2));
    add_power(quantile(powers, kGroupEnds[1]));
  }

 private:
  static constexpr float kLeastScatter = 0.03F;
  SpectrumEvidence& evidence_;
};

/// Turns the brightness into standard deviations from the mean, and returns the logarithm of its variance.
float standardise_brightness(std::vector<BlockRow>& rows) {
  const auto count = static_cast<double>(rows.size());
  double mean = 0;
  double variance = FLT_MIN;
  for (const BlockRow& row : rows) mean += row[kBrightnessColumn] / count;
  for (const BlockRow& row : rows) variance += std::pow(row[kBrightnessColumn] - mean, 2) / count;
  for (BlockRow& row : rows)
    row[kBrightnessColumn] = static_cast<float>((row[kBrightnessColumn] - mean) / std::sqrt(variance));
  return static_cast<float>(std::log(variance));
}

/// Where the channels differ by a constant, chroma holds only the rounding of the change of basis.
Blocks without_rounding(Blocks chroma, const BlockSample& sample) {
  constexpr float kRoundingPerContrast = 1e-4F;
  std::vector<float> contrasts(sample.grid.squares.size());
  for (const BlockStatistics& block : sample.luma()) contrasts[block.cell] = block.contrast;
  std::erase_if(chroma, [&](const BlockStatistics& block) {
    return block.contrast < kRoundingPerContrast * contrasts[block.cell];
  });
  return chroma;
}

/// Where many blocks are white noise, a block with next to none of its fine power was blurred afterwards, and
/// says nothing of the spectrum. Returns that power, or 0.
float power_if_blurred(const Blocks& blocks) {
  constexpr float kLeftByBlur = 0.01F;
  std::vector<float> powers;
  for (const BlockStatistics& block : blocks) {
    if (block.is_white() && !block.is_level()) powers.push_back(ring_mean(block.power, 4, 5));
  }
  return are_enough(powers.size(), blocks.size()) ? kLeftByBlur * quantile(powers, kGroupEnds[0]) : 0;
}

/// `flat` receives the mean of the flatter blocks.
SpectrumEvidence evidence_of_plane(const BlockSample& sample, const Blocks& blocks,
                                   const std::vector<float>& variances, BlockRow& flat) {
  SpectrumEvidence evidence;
  if (blocks.size() < kFewestBlocks) return evidence;
  const std::size_t live = blocks.size() - std::ranges::count_if(blocks, &BlockStatistics::is_level);
  const bool live_only = are_enough(live, blocks.size());
  const float blurred_power = power_if_blurred(blocks);
  std::vector<BlockRow> rows;
  rows.reserve(blocks.size());
  std::array<double, kBands> mean_power{};
  for (const BlockStatistics& block : blocks) {
    if (live_only && (block.is_level() || ring_mean(block.power, 4, 5) < blurred_power)) continue;
    evidence.cells.push_back(block.cell);
    const double variance = variances.empty() ? 1 : variances[block.cell];
    const auto level = static_cast<float>(std::log(variance));
    BlockRow& row = rows.emplace_back();
    const float least = kLeastBandShare * ring_mean(block.power, 1, 2);
    for (int band = 0; band < kBands; ++band) {
      row[band] = std::log(block.power[band] + least) - level;
      mean_power[band] += block.power[band] / variance;
    }
    std::ranges::copy(block.traits, row.begin() + kBands);
    row[kBrightnessColumn] = block.mean;
  }
  const auto count = static_cast<float>(rows.size());
  const float log_contrast = standardise_brightness(rows);

  // The finest rings play no part in the order, so that choosing flat blocks does not bias them.
  const std::vector<const BlockRow*> by_texture = sorted_rows(rows, [](const BlockRow& row) {
    return log_ring(row, 0, 1) + log_ring(row, 2, 2) + log_ring(row, 3, 3);
  });
  flat = mean_row(group_between(by_texture, 0, kGroupEnds[1]));
  evidence.anchor = log_ring(flat, 2, 3);
  constexpr float kMostKurtosis = 3.6F;
  constexpr float kMostExtremeShare = 0.03F;
  if (variances.empty() && flat[kBands + int{kTwistKurtosis}] < std::log(kMostKurtosis) &&
      flat[kBands + int{kExtremeShare}] < kMostExtremeShare)
    evidence.ceiling = log_ring(flat, 4, 5);
  EvidenceWriter writer(evidence);
  for (std::size_t k = 0; k < kGroupEnds.size(); ++k)
    writer.add_group(group_between(by_texture, k == 0 ? 0 : kGroupEnds[k - 1], kGroupEnds[k]), k < 2);
  // Where the level varies, the blocks with the least scene are not the flattest, but the whitest.
  const std::vector<const BlockRow*> by_tilt =
      sorted_rows(rows, [](const BlockRow& row) { return log_ring(row, 0, 1) - log_ring(row, 3, 4); });
  writer.add_group(group_between(by_tilt, 0, kGroupEnds[1]), true);
  writer.add_scatter(by_texture);
  writer.add_scatter_of_shape(group_between(by_texture, 0, kGroupEnds[1]));
  writer.add_scatter_of_shape(by_texture);
  writer.add_envelope(rows);
  writer.add_quietest(rows, 5, kQuietestTwists);
  writer.add_quietest(rows, 4, kQuietestBends);
  writer.add_quietest(rows, 2, kQuietestBroadBends);
  for (int ring = 0; ring < kRings; ++ring)
    writer.add_power(static_cast<float>(std::log(ring_mean(mean_power, ring, ring) / count)));
  writer.add_power(log_contrast);
  writer.add(std::log(std::min<float>(count, kThoroughNoiseSample) / sample.overlap()));
  writer.add(static_cast<float>(blocks.size()) / static_cast<float>(sample.grid.squares.size()));
  writer.add(static_cast<float>(live) / static_cast<float>(blocks.size()));
  writer.add(live_only ? 1 : 0);
  writer.add(variances.empty() ? 0 : 1);
  return evidence;
}

}  // namespace

std::vector<SpectrumEvidence> gather_evidence(const BlockSample& sample,
                                              const std::vector<float>& variances) {
  const std::size_t planes = sample.planes.size();
  std::vector<SpectrumEvidence> evidence;
  std::vector<BlockRow> flat(planes);
  for (std::size_t c = 0; c < planes; ++c)
    evidence.push_back(evidence_of_plane(
        sample, c == 0 ? sample.luma() : without_rounding(sample.planes[c], sample), variances, flat[c]));
  // Scenes have little fine chroma, so chroma shows luma what the noise is. Luma shows chroma what made it.
  for (std::size_t c = 0; c < planes; ++c) {
    if (evidence[c].inputs.empty()) continue;
    const std::size_t other = c == 0 ? planes - 1 : 0;
    const bool has_other = other != c && !evidence[other].inputs.empty();
    EvidenceWriter writer(evidence[c]);
    writer.add(c > 0 ? 1 : 0);
    writer.add(has_other ? 1 : 0);
    for (int ring = -1; ring < kRings; ++ring)
      writer.add(has_other ? log_ring(flat[other], ring, ring) - log_ring(flat[c], ring, ring) : 0);
    for (const int trait : {kBendSparseness, kBroadKurtosis})
      writer.add(has_other ? flat[other][kBands + trait] - flat[c][kBands + trait] : 0);
  }
  return evidence;
}

}  // namespace tvdenoise::imaging
