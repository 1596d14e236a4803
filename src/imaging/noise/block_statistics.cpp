#include "imaging/noise/block_statistics.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <numbers>

#include "runtime/instruction_set.hpp"
#include "runtime/lasting.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kSide = kNoiseBlockSide;
constexpr int kBlockSamples = kSide * kSide;
/// Row after row, with zeros behind for shifted reads.
using BlockArray = std::array<float, kBlockSamples + 6 * kSide>;

/// Noise leaves fewer samples level with others, unless it is weaker than the quantisation.
constexpr float kLevelShareOfDrawing = 0.25F;
/// Far enough that pixels enlarged by repetition do not count as level.
constexpr int kLevelDistance = 4;
/// Four standard deviations of the ratio of coarse to fine power, in white noise.
constexpr float kMostCoarseExcess = 1.5F;
/// The square of what single precision resolves, in a block of range 1.
constexpr float kResolvedPower = 1e-13F;

struct CosineBasis {
  BlockArray transform{};  ///< Orthonormal DCT-II.
  BlockArray transposed{};
  std::array<BlockArray, kBands> in_band{};  ///< 1 on the band's coefficients, 0 elsewhere.
  std::array<BlockArray, 3> in_scale{};      ///< The same for rings 1 and 2, ring 3, and the finer two.
  std::array<float, kSide> ramp{};           ///< The transform of a slope, over its first coefficient.
  /// One over their number on the places where a square of this many samples fits, to the right and below.
  std::array<BlockArray, 7> room{};

  CosineBasis() {
    for (int i = 0; i < kSide; ++i) {
      for (int j = 0; j < kSide; ++j) {
        const int k = i * kSide + j;
        transposed[j * kSide + i] = transform[k] = static_cast<float>(
            std::sqrt((i == 0 ? 1.0 : 2.0) / kSide) * std::cos(std::numbers::pi * i * (j + 0.5) / kSide));
        ramp[i] += transform[k] * static_cast<float>(j);
        for (int span = 1; span < std::ssize(room); ++span) {
          const auto places = static_cast<float>((kSide + 1 - span) * (kSide + 1 - span));
          room[span][k] = std::max(i, j) + span <= kSide ? 1 / places : 0;
        }
        const int band = band_of(i, j);
        in_band[band][k] = k > 0 ? 1 : 0;
        if (kRingOfBand[band] > 0) in_scale[std::clamp(kRingOfBand[band] - 2, 0, 2)][k] = 1;
      }
    }
    for (int i = kSide - 1; i > 0; --i) ramp[i] /= ramp[1];
  }
};

template <class Term>
float block_sum(const BlockArray& weights, Term term) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < kBlockSamples; ++k) sum += weights[k] * term(k);
  return sum;
}

template <class Term>
BlockArray block_of(Term term) {
  BlockArray values{};
  for (int k = 0; k < kBlockSamples; ++k) values[k] = term(k);
  return values;
}

inline void multiply_blocks(const BlockArray& left, const BlockArray& right, BlockArray& product) {
  // The arrays are not aligned as vectors are, so those are copied in and out.
  constexpr int kHalf = kSide / 2;
  using HalfRow = float __attribute__((vector_size(sizeof(float) * kHalf)));
  for (int i = 0; i < kSide; ++i) {
    HalfRow first{}, second{}, begin, end;
    for (int k = 0; k < kSide; ++k) {
      std::memcpy(&begin, &right[k * kSide], sizeof begin);
      std::memcpy(&end, &right[k * kSide + kHalf], sizeof end);
      first += left[i * kSide + k] * begin;
      second += left[i * kSide + k] * end;
    }
    std::memcpy(&product[i * kSide], &first, sizeof first);
    std::memcpy(&product[i * kSide + kHalf], &second, sizeof second);
  }
}

/// About zero.
struct BlockMoments {
  float root = 0;
  float magnitude = 0;
  float square = 0;
  float cube = 0;
  float fourth = 0;

  BlockMoments(const BlockArray& weights, const BlockArray& values) {
    float half = 0, first = 0, second = 0, third = 0, last = 0;
#pragma omp simd reduction(+ : half, first, second, third, last)
    for (int k = 0; k < kBlockSamples; ++k) {
      const float squared = weights[k] * values[k] * values[k];
      half += weights[k] * std::sqrt(std::abs(values[k]));
      first += weights[k] * std::abs(values[k]);
      second += squared;
      third += squared * values[k];
      last += squared * values[k] * values[k];
    }
    root = half + std::sqrt(std::sqrt(kResolvedPower));
    magnitude = first + std::sqrt(kResolvedPower);
    square = second + kResolvedPower;
    cube = third;
    fourth = last + kResolvedPower * kResolvedPower;
  }

  [[nodiscard]] float sparseness() const {
    return std::log(square / (magnitude * magnitude));
  }
  [[nodiscard]] float hollowness() const {
    return std::log(magnitude / (root * root));
  }
  [[nodiscard]] float kurtosis() const {
    return std::log(fourth / (square * square));
  }
  /// From -1 to 1.
  [[nodiscard]] float skew() const {
    return cube / std::sqrt(square * fourth);
  }
};

/// Of differences that span so many samples.
inline float quietest_quarter(const CosineBasis& basis, int span, const BlockArray& differences) {
  const int half = (kSide + 2 - span) / 2;
  std::array<float, 4> quarters{};
  for (int lower = 0; lower < 2; ++lower) {
    std::array<float, kSide> columns{};
    for (int k = lower * half * kSide; k < (lower + 1) * half * kSide; k += kSide) {
#pragma omp simd
      for (int x = 0; x < kSide; ++x)
        columns[x] += basis.room[span][k + x] * differences[k + x] * differences[k + x];
    }
    for (int x = 0; x < half; ++x) {
      quarters[2 * lower] += columns[x];
      quarters[2 * lower + 1] += columns[half + x];
    }
  }
  const float whole = quarters[0] + quarters[1] + quarters[2] + quarters[3];
  // A quarter that is exactly level says no more than one that is nearly so.
  constexpr float kLeastShare = 1e-3F;
  return std::log(std::ranges::min(quarters) / (whole + kResolvedPower) + kLeastShare);
}

inline void measure_differences(const CosineBasis& basis, const BlockArray& g,
                                std::array<float, kTraits>& traits) {
  const auto bends_of = [](const BlockArray& f, int step) {
    return block_of([&f, step](int k) {
      const int middle = k + step * kSide + step;
      return 4 * f[middle] - f[middle - step] - f[middle + step] - f[k + step] - f[middle + step * kSide];
    });
  };
  const BlockArray sums = block_of([&](int k) { return g[k] + g[k + 1] + g[k + kSide] + g[k + kSide + 1]; });
  const BlockArray twists =
      block_of([&](int k) { return g[k] - g[k + 1] - g[k + kSide] + g[k + kSide + 1]; });
  const BlockArray bends = bends_of(g, 1);
  const BlockMoments twist(basis.room[2], twists);
  const BlockMoments bend(basis.room[3], bends);
  const BlockArray broad_bends = bends_of(sums, 2);
  const BlockMoments broad(basis.room[6], broad_bends);
  traits[kTwistSparseness] = twist.sparseness();
  traits[kTwistKurtosis] = twist.kurtosis();
  traits[kBendSparseness] = bend.sparseness();
  traits[kBendKurtosis] = bend.kurtosis();
  traits[kBendSkew] = bend.skew();
  traits[kBroadSparseness] = broad.sparseness();
  traits[kBroadKurtosis] = broad.kurtosis();
  traits[kBroadSkew] = broad.skew();
  traits[kTwistHollowness] = twist.hollowness();
  traits[kBendHollowness] = bend.hollowness();
  traits[kBroadHollowness] = broad.hollowness();
  traits[kQuietestBroadBends] = quietest_quarter(basis, 6, broad_bends);
  traits[kQuietestTwists] = quietest_quarter(basis, 2, twists);
  traits[kQuietestBends] = quietest_quarter(basis, 3, bends);

  const BlockMoments across(basis.room[4], block_of([&](int k) { return sums[k + 2] - sums[k]; }));
  const BlockMoments down(basis.room[4], block_of([&](int k) { return sums[k + 2 * kSide] - sums[k]; }));
  const float slopes = across.square + down.square;
  traits[kSlopeKurtosis] = std::log(2 * (across.fourth + down.fourth) / (slopes * slopes));

  const auto step = [&](int k, int apart) { return std::abs(g[k + apart] - g[k]); };
  const float steps = block_sum(basis.room[2], [&](int k) { return step(k, 1) + step(k, kSide); });
  float seams = 0;
  for (int k = 0; k < kSide; ++k)
    seams += step(k * kSide + kSide / 2 - 1, 1) + step((kSide / 2 - 1) * kSide + k, kSide);
  traits[kSeams] = std::log((seams / kSide + steps / 4 + kResolvedPower) / (steps + kResolvedPower));

  const BlockArray excess = block_of([&](int k) { return std::abs(twists[k]) - twist.magnitude; });
  const float brightness =
      block_sum(basis.room[2], [&](int k) { return sums[k] * sums[k]; }) + kResolvedPower;
  traits[kTwistByBrightness] = block_sum(basis.room[2], [&](int k) { return excess[k] * sums[k]; }) /
                               std::sqrt(brightness * twist.square);
  traits[kTwistClustering] =
      block_sum(basis.room[4], [&](int k) { return excess[k] * (excess[k + 2] + excess[k + 2 * kSide]); }) /
      twist.square;
}

/// Overwrites g, whose range is 1.
inline void measure_spectrum(const CosineBasis& basis, BlockArray& g, BlockStatistics& statistics) {
  BlockArray columns;
  multiply_blocks(basis.transform, g, columns);
  multiply_blocks(columns, basis.transposed, g);
  // A steep slope would leak into the coarse rings.
  for (int k = 3; k < kSide; k += 2) {
    g[k] -= basis.ramp[k] * g[1];
    g[k * kSide] -= basis.ramp[k] * g[kSide];
  }
  const BlockArray squares = block_of([&](int k) { return g[k] * g[k] + kResolvedPower; });
  for (int band = 0; band < kBands; ++band) {
    const float energy = block_sum(basis.in_band[band], [&](int k) { return squares[k]; });
    statistics.power[band] =
        energy / static_cast<float>(kBandSizes[band]) * statistics.contrast * statistics.contrast + FLT_MIN;
  }
  for (int scale = 0; scale < 3; ++scale) {
    const BlockArray& members = basis.in_scale[scale];
    const float magnitudes =
        block_sum(members, [&](int k) { return std::abs(g[k]) + std::sqrt(kResolvedPower); });
    statistics.traits[kCoarseSparseness + scale] =
        std::log(block_sum(members, [](int /*k*/) { return 1.0F; }) *
                 block_sum(members, [&](int k) { return squares[k]; }) / (magnitudes * magnitudes));
  }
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
  const float mean = statistics.mean = block_sum(basis.room[1], [&](int k) { return g[k]; });
  const float contrast = statistics.contrast = highest - lowest;
  if (contrast == 0) return statistics;
  const auto zero = [](float value) { return value == 0 ? 1.0F : 0.0F; };
  statistics.traits[kLevelShare] = block_sum(basis.room[kLevelDistance + 1], [&](int k) {
    return zero(std::abs(g[k] - g[k + kLevelDistance]) + std::abs(g[k] - g[k + kLevelDistance * kSide]));
  });
  statistics.traits[kRepeatedShare] = block_sum(
      basis.room[2], [&](int k) { return (zero(g[k] - g[k + 1]) + zero(g[k] - g[k + kSide])) / 2; });
  statistics.traits[kExtremeShare] =
      block_sum(basis.room[1], [&](int k) { return zero(g[k] - lowest) + zero(g[k] - highest); });

  // On a unit range, fourth powers stay within the range of floats even when outliers set the image's scale.
  for (int k = 0; k < kBlockSamples; ++k) g[k] = std::min(std::max((g[k] - mean) / contrast, -1.0F), 1.0F);
  measure_differences(basis, g, statistics.traits);
  measure_spectrum(basis, g, statistics);
  return statistics;
}

}  // namespace

float BlockStatistics::scatter() const {
  float energy = 0;
  for (int band = 0; kRingOfBand[band] < 2; ++band)
    energy += power[band] * static_cast<float>(kBandSizes[band]);
  return energy / kBlockSamples;
}

bool BlockStatistics::is_level() const {
  return traits[kLevelShare] > kLevelShareOfDrawing;
}

bool BlockStatistics::is_white() const {
  return ring_mean(power, 1, 2) <= kMostCoarseExcess * ring_mean(power, 4, 5);
}

bool BlockStatistics::is_drawn() const {
  return is_level() && !is_white();
}

BlockStatistics measure_block(const cv::Mat& block) {
  BlockArray samples{};
  for (int y = 0; y < kSide; ++y) std::copy_n(block.ptr<float>(y), kSide, &samples[y * kSide]);
  const CosineBasis& basis = runtime::lasting<CosineBasis>();
  BlockStatistics statistics;
  runtime::vectorised([&] { statistics = measure_samples(basis, samples); });
  return statistics;
}

}  // namespace tvdenoise::imaging
