#include "imaging/noise/block_statistics.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "runtime/instruction_set.hpp"
#include "runtime/lasting.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kSide = kNoiseBlockSide;
constexpr int kBlockSamples = kSide * kSide;
/// Row after row, with zeros behind for shifted reads.
using BlockArray = std::array<float, kBlockSamples + 5 * kSide>;

/// Noise leaves fewer samples level with others, unless it is weaker than the quantisation.
constexpr float kLevelShareOfDrawing = 0.25F;
/// Far enough that pixels enlarged by repetition do not count as level.
constexpr int kLevelDistance = 4;
/// Four standard deviations of the ratio of coarse to fine power, in white noise.
constexpr float kMostCoarseExcess = 1.5F;
constexpr float kMostFineExcess = 2;
/// Twice what chance allows, and more than sharpening gives.
constexpr float kFineExcessOfDither = 2 * kMostFineExcess;
constexpr float kMostKurtosisOfNoise = 4;

struct CosineBasis {
  BlockArray transform{};  ///< Orthonormal DCT-II.
  BlockArray transposed{};
  std::array<BlockArray, kRings> in_ring{};  ///< 1 on the ring's coefficients, 0 elsewhere.
  std::array<int, kRings> sizes{};
  std::array<float, kSide> ramp{};  ///< The transform of a slope, over its first coefficient.
  /// 1 where a square of this many samples fits into the block to the right and below.
  std::array<BlockArray, kLevelDistance + 2> has_room{};

  CosineBasis() {
    for (int i = 0; i < kSide; ++i) {
      for (int j = 0; j < kSide; ++j) {
        const int k = i * kSide + j;
        transposed[j * kSide + i] = transform[k] = static_cast<float>(
            std::sqrt((i == 0 ? 1.0 : 2.0) / kSide) * std::cos(std::numbers::pi * i * (j + 0.5) / kSide));
        ramp[i] += transform[k] * static_cast<float>(j);
        for (int span = 0; span < std::ssize(has_room); ++span)
          has_room[span][k] = std::max(i, j) + span <= kSide ? 1 : 0;
        if (i + j <= 1) continue;
        in_ring[ring_of(i, j)][k] = 1;
        ++sizes[ring_of(i, j)];
      }
    }
    for (int i = kSide - 1; i > 0; --i) ramp[i] /= ramp[1];
  }
};

const CosineBasis& cosine_basis() {
  return runtime::lasting<CosineBasis>();
}

template <class Term>
float block_sum(Term term) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < kBlockSamples; ++k) sum += term(k);
  return sum;
}

inline void multiply_blocks(const BlockArray& left, const BlockArray& right, BlockArray& product) {
  using Row = float __attribute__((vector_size(sizeof(float) * kSide / 2), aligned(4), may_alias));
  const auto* rows = reinterpret_cast<const Row*>(right.data());
  for (int i = 0; i < kSide; ++i) {
    Row first{};
    Row second{};
    for (int k = 0; k < kSide; ++k) {
      first += left[i * kSide + k] * rows[2 * k];
      second += left[i * kSide + k] * rows[2 * k + 1];
    }
    reinterpret_cast<Row*>(product.data())[2 * i] = first;
    reinterpret_cast<Row*>(product.data())[2 * i + 1] = second;
  }
}

/// Over the places where a square of `span` samples fits, of two differences that are pooled.
template <class First, class Second>
float pooled_kurtosis(const CosineBasis& basis, int span, First first, Second second) {
  float squares = 0;
  float fourth_powers = 0;
#pragma omp simd reduction(+ : squares, fourth_powers)
  for (int k = 0; k < kBlockSamples; ++k) {
    const float a = basis.has_room[span][k] * first(k) * first(k);
    const float b = basis.has_room[span][k] * second(k) * second(k);
    squares += a + b;
    fourth_powers += a * a + b * b;
  }
  const auto count = static_cast<float>(2 * (kSide + 1 - span) * (kSide + 1 - span));
  return squares > 1e-12F ? count * fourth_powers / (squares * squares) : 0;
}

inline void measure_kurtoses(const CosineBasis& basis, const BlockArray& g, BlockStatistics& statistics) {
  // Differences of 2 x 2 sums, because JPEG leaves those of single pixels far from Gaussian.
  BlockArray sums{};
#pragma omp simd
  for (int k = 0; k < kBlockSamples; ++k) sums[k] = g[k] + g[k + 1] + g[k + kSide] + g[k + kSide + 1];
  statistics.kurtosis = pooled_kurtosis(
      basis, 4, [&](int k) { return sums[k + 2] - sums[k]; },
      [&](int k) { return sums[k + 2 * kSide] - sums[k]; });
  const auto twist = [&](int k) { return g[k] - g[k + 1] - g[k + kSide] + g[k + kSide + 1]; };
  statistics.spikiness = pooled_kurtosis(basis, 2, twist, twist);
}

/// The energy of the three patterns that a 2 x 2 tile has beside its mean.
inline float pattern_energy(const BlockArray& g) {
  std::array<float, 2 * kSide> two_rows{};
  for (int k = 0; k < kBlockSamples; k += 2 * kSide) {
    for (int x = 0; x < 2 * kSide; ++x) two_rows[x] += g[k + x];
  }
  std::array<float, 4> phases{};
  for (int x = 0; x < 2 * kSide; ++x) phases[x / kSide * 2 + x % 2] += two_rows[x];
  // The twist, and the smaller of the others: a slope or a pattern of lines has only one.
  const float across = phases[0] - phases[1] + phases[2] - phases[3];
  const float down = phases[0] + phases[1] - phases[2] - phases[3];
  const float twist = phases[0] - phases[1] - phases[2] + phases[3];
  return (twist * twist + 2 * std::min(across * across, down * down)) / kBlockSamples;
}

inline BlockStatistics measure_samples(const CosineBasis& basis, BlockArray& g) {
  BlockStatistics statistics;
  float lowest = g[0];
  float highest = g[0];
#pragma omp simd reduction(min : lowest) reduction(max : highest)
  for (int k = 0; k < kBlockSamples; ++k) {
    lowest = g[k] < lowest ? g[k] : lowest;
    highest = g[k] > highest ? g[k] : highest;
  }
  statistics.mean = block_sum([&](int k) { return g[k]; }) / kBlockSamples;
  statistics.contrast = highest - lowest;
  statistics.share_level = block_sum([&](int k) {
                             const float room = basis.has_room[kLevelDistance + 1][k];
                             const float apart = std::abs(g[k] - g[k + kLevelDistance]) +
                                                 std::abs(g[k] - g[k + kLevelDistance * kSide]);
                             return apart == 0 ? room : 0;
                           }) /
                           ((kSide - kLevelDistance) * (kSide - kLevelDistance));
  if (highest == lowest) return statistics;

  // On a unit range, fourth powers stay within the range of floats even when outliers set the image's scale.
  for (int k = 0; k < kBlockSamples; ++k) g[k] = (g[k] - statistics.mean) / statistics.contrast;
  measure_kurtoses(basis, g, statistics);
  const float pattern = pattern_energy(g);

  BlockArray columns;
  multiply_blocks(basis.transform, g, columns);
  multiply_blocks(columns, basis.transposed, g);
  // A steep slope would leak into the coarse rings.
  for (int k = 3; k < kSide; k += 2) {
    g[k] -= basis.ramp[k] * g[1];
    g[k * kSide] -= basis.ramp[k] * g[kSide];
  }
  float fine_energy = 0;
  for (int ring = 0; ring < kRings; ++ring) {
    const float energy = block_sum([&](int k) { return basis.in_ring[ring][k] * g[k] * g[k]; });
    statistics.power[ring] =
        energy / static_cast<float>(basis.sizes[ring]) * statistics.contrast * statistics.contrast;
    if (ring >= 2) fine_energy += energy;
  }
  statistics.pattern = fine_energy > 0 ? pattern / fine_energy : 0;
  return statistics;
}

}  // namespace

int ring_of(int i, int j) {
  const auto* limit =
      std::upper_bound(kRingLimits.begin() + 1, kRingLimits.end() - 1, std::sqrt(i * i + j * j));
  return static_cast<int>(limit - kRingLimits.begin()) - 1;
}

const std::array<int, kRings>& ring_sizes() {
  return cosine_basis().sizes;
}

float BlockStatistics::mean_power(int first, int last, int skipped) const {
  const auto& sizes = ring_sizes();
  float sum = 0;
  int count = 0;
  for (int ring = first; ring <= last; ++ring) {
    if (ring == skipped) continue;
    sum += power[ring] * static_cast<float>(sizes[ring]);
    count += sizes[ring];
  }
  return sum / static_cast<float>(count);
}

bool BlockStatistics::has_level_spectrum() const {
  const float coarse = mean_power(1, 2);
  const float fine = mean_power(4, 5);
  return coarse < kMostCoarseExcess * fine && fine < kMostFineExcess * coarse;
}

bool BlockStatistics::is_white_noise() const {
  return kurtosis < kMostKurtosisOfNoise && has_level_spectrum();
}

bool BlockStatistics::is_dithered() const {
  return mean_power(4, 5) > kFineExcessOfDither * mean_power(1, 2);
}

bool BlockStatistics::is_drawn() const {
  return share_level > kLevelShareOfDrawing && !has_level_spectrum();
}

BlockStatistics measure_block(const cv::Mat& block) {
  BlockArray samples{};
  for (int y = 0; y < kSide; ++y) std::copy_n(block.ptr<float>(y), kSide, &samples[y * kSide]);
  const CosineBasis& basis = cosine_basis();
  BlockStatistics statistics;
  runtime::vectorised([&] { statistics = measure_samples(basis, samples); });
  return statistics;
}

SquareGrid::SquareGrid(cv::Size image, int side, int count) {
  const cv::Size fitting(image.width / side, image.height / side);
  if (fitting.empty()) return;
  const double thinning = std::sqrt(std::max(1.0, 1.0 * fitting.width * fitting.height / count));
  cells.width = std::clamp(static_cast<int>(std::lround(fitting.width / thinning)), 1, count);
  cells.height = std::min(fitting.height, count / cells.width);
  cell_size = {1.0 * side * fitting.width / cells.width, 1.0 * side * fitting.height / cells.height};

  // Irrational steps place the squares within their cells, which keeps them from lining up.
  const auto place = [&](std::int64_t cell, int cell_count, int places, double step) {
    const std::int64_t first = cell * places / cell_count;
    const std::int64_t run = (cell + 1) * places / cell_count - first;
    const double offset = std::fmod(0.5 + static_cast<double>(squares.size()) * step, 1.0);
    return side * static_cast<int>(first + static_cast<std::int64_t>(offset * static_cast<double>(run)));
  };
  for (int y = 0; y < cells.height; ++y) {
    for (int x = 0; x < cells.width; ++x) {
      squares.emplace_back(place(x, cells.width, fitting.width, std::numbers::phi),
                           place(y, cells.height, fitting.height, std::numbers::sqrt2), side, side);
    }
  }
}

}  // namespace tvdenoise::imaging
