#include "imaging/edges/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <opencv2/core.hpp>
#include <vector>

#include "runtime/arena.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

// A tile is one long array, row after row, so that every filter is a sum of shifted copies of it. What a
// shift carries round the end of a row stays within the tile's margin.

namespace tvdenoise::imaging {
namespace {

/// A little over the Wiener filter's 1, because the local power is itself noisy.
constexpr float kShrinkage = 1.25F;
constexpr float kPowerWindowArea = 9 * 9;
/// Stays a normal float under the smallest relative noise.
constexpr float kLeastPower = 1e-30F;
/// With their margins, the working arrays for a tile of this side stay in the second-level cache.
constexpr int kPilotTileSide = 128;
/// Rows are a multiple of this long, so that shifts by whole rows keep vectors within cache lines.
constexpr int kRowAlignment = 16;
/// A third of the power window. Its sums over so many rows stay in the first-level cache.
constexpr int kRowsAtOnce = 3;

/// One of the four Haar filters. With `step` and `row_step` negated it is its own adjoint.
struct HaarFilter {
  float across;
  float down;

  float operator()(const float* at, int step, int row_step) const {
    return 0.25F * (at[0] + across * at[step] + down * (at[row_step] + across * at[row_step + step]));
  }
};

constexpr HaarFilter kMeanFilter{1, 1};
constexpr std::array<HaarFilter, 3> kDetailFilters{{{-1, 1}, {1, -1}, {-1, -1}}};

/// The noise's variance in each detail band of an octave.
using BandVariances = std::array<float, kDetailFilters.size()>;

BandVariances band_variances(double sigma, const NoiseShape& shape, int octave) {
  BandVariances variances;
  variances.fill(static_cast<float>(sigma * sigma / (4 << 2 * octave)));
  if (shape == kWhiteNoise) return variances;
  // The squared responses along one axis, at the frequencies of a block.
  std::array<double, kNoiseBlockSide> low{};
  std::array<double, kNoiseBlockSide> high{};
  for (int k = 0; k < kNoiseBlockSide; ++k) {
    const double half_angle = std::numbers::pi * (k + 0.5) / (2 * kNoiseBlockSide);
    low[k] = 1;
    for (int finer = 0; finer <= octave; ++finer) {
      const double passed = std::pow(std::cos(half_angle * (1 << finer)), 2);
      high[k] = low[k] * (1 - passed);
      low[k] *= passed;
    }
  }
  double edges = 0;
  double corners = 0;
  for (int i = 0; i < kNoiseBlockSide; ++i) {
    for (int j = 0; j < kNoiseBlockSide; ++j) {
      const double amplitude = sigma * shape[ring_of(i, j)] / kNoiseBlockSide;
      edges += amplitude * amplitude * high[i] * low[j];
      corners += amplitude * amplitude * high[i] * high[j];
    }
  }
  return {static_cast<float>(edges), static_cast<float>(edges), static_cast<float>(corners)};
}

class HaarShrinkage {
 public:
  HaarShrinkage(cv::Size size, int octaves)
      : size_(size),
        octaves_(octaves),
        bands_{new_array(), new_array(), new_array()},
        sums_(kSumLines * (kRowsAtOnce * size.width + kRowAlignment) + kRowAlignment, 0.0F) {}

  /// An array with zeros before and after it, for shifts to read.
  float* new_array() {
    const int guard_rows = kRowsAtOnce + std::max(kRowsAtOnce + 1, 1 << (octaves_ - 1));
    cv::Mat& array = arrays_.emplace_back(runtime::make_plane({size_.width, size_.height + 2 * guard_rows}));
    std::fill_n(array.ptr<float>(), guard_rows * size_.width, 0.0F);
    std::fill_n(array.ptr<float>(guard_rows + size_.height), guard_rows * size_.width, 0.0F);
    return array.ptr<float>(guard_rows);
  }

  /// Replaces `plane` by what shrinkage removes from it, from this octave on. `relative` may be null.
  void keep_noise(float* plane, const std::vector<BandVariances>& variances, const float* relative,
                  int octave = 0) {
    const int step = 1 << octave;
    const int row_step = step * size_.width;
    float* coarse = octave + 1 < octaves_ ? new_array() : nullptr;
    if (coarse != nullptr) {
      fill(coarse, [=](int i) { return kMeanFilter(plane + i, step, row_step); });
      keep_noise(coarse, variances, relative, octave + 1);
    }
    for_each_index([=, bands = bands_](int i) {
      const float first = kDetailFilters[0](plane + i, step, row_step);
      const float second = kDetailFilters[1](plane + i, step, row_step);
      const float third = kDetailFilters[2](plane + i, step, row_step);
      bands[0][i] = first;
      bands[1][i] = second;
      bands[2][i] = third;
    });
    const float* centred = relative == nullptr ? nullptr : relative + (step - 1) * (size_.width + 1);
    for (std::size_t k = 0; k < bands_.size(); ++k)
      runtime::vectorised([&] { keep_noise_of_band(bands_[k], variances[octave][k], centred); });
    const auto details = [=, noise = bands_](int i) {
      return kDetailFilters[0](noise[0] + i, -step, -row_step) +
             kDetailFilters[1](noise[1] + i, -step, -row_step) +
             kDetailFilters[2](noise[2] + i, -step, -row_step);
    };
    if (coarse == nullptr) return fill(plane, details);
    fill(plane, [=](int i) { return details(i) + kMeanFilter(coarse + i, -step, -row_step); });
  }

 private:
  static constexpr int kSumLines = 4;

  template <class Visit>
  void for_each_index(Visit visit) const {
    runtime::vectorised([=, length = size_.area()] {
#pragma omp simd
      for (int i = 0; i < length; ++i) visit(i);
    });
  }

  template <class Formula>
  void fill(float* array, Formula formula) const {
    for_each_index([=](int i) { array[i] = formula(i); });
  }

  float* sum_line(int number) {
    return &sums_[number * (kRowsAtOnce * size_.width + kRowAlignment) + kRowAlignment];
  }

  /// Sums of three, and sums of three of those, along each axis make the window of 9 x 9. Every pixel's terms
  /// are added in the same order, so that tiles and strips agree exactly.
  void keep_noise_of_band(float* band, float variance, const float* relative) {
    const float floor = std::max(kShrinkage * kPowerWindowArea * variance, kLeastPower);
    const std::ptrdiff_t width = size_.width;
    const std::ptrdiff_t length = kRowsAtOnce * width;
    float *above = sum_line(0), *level = sum_line(1), *below = sum_line(2), *columns = sum_line(3);
    const auto squares_at = [=](const float* at) {
      return at[-width] * at[-width] + at[0] * at[0] + at[width] * at[width];
    };
    for (std::ptrdiff_t first = -2 * length; first < size_.area(); first += length) {
      std::swap(above, level);
      std::swap(level, below);
#pragma omp simd
      for (std::ptrdiff_t i = 0; i < length; ++i) {
        below[i] = squares_at(band + first + length + i);
        columns[i] = above[i] + level[i] + below[i];
      }
      if (first < 0) continue;
      float* threes = above;  // which has served
#pragma omp simd
      for (std::ptrdiff_t i = 0; i < length; ++i) threes[i] = columns[i - 1] + columns[i] + columns[i + 1];
      const auto shrink = [=](auto floor_at) {
#pragma omp simd
        for (std::ptrdiff_t i = 0; i < length; ++i) {
          const float power = threes[i - 3] + threes[i] + threes[i + 3];
          const float least = floor_at(first + i);
          band[first + i] *= least / (power > least ? power : least);
        }
      };
      if (relative == nullptr) {
        shrink([=](std::ptrdiff_t /*i*/) { return floor; });
      } else {
        shrink([=](std::ptrdiff_t i) { return floor * relative[i] * relative[i] + kLeastPower; });
      }
    }
  }

  cv::Size size_;
  int octaves_;
  std::vector<cv::Mat> arrays_;
  std::array<float*, kDetailFilters.size()> bands_;
  runtime::Array<float> sums_;
};

void estimate_tile(const cv::Mat& plane, const std::vector<BandVariances>& variances, const cv::Mat& relative,
                   cv::Rect tile, cv::Mat& pilot) {
  const auto octaves = static_cast<int>(variances.size());
  const cv::Point reach(pilot_reach(octaves), pilot_reach(octaves));
  cv::Rect wanted(tile.tl() - reach, tile.br() + reach);
  wanted.width = static_cast<int>(cv::alignSize(wanted.width, kRowAlignment));
  const cv::Rect present = wanted & cv::Rect({}, plane.size());
  HaarShrinkage shrinkage(wanted.size(), octaves);
  const auto padded = [&](const cv::Mat& whole) {
    cv::Mat array(wanted.size(), CV_32F, shrinkage.new_array());
    cv::copyMakeBorder(whole(present), array, present.y - wanted.y, wanted.br().y - present.br().y,
                       present.x - wanted.x, wanted.br().x - present.br().x,
                       cv::BORDER_REFLECT | cv::BORDER_ISOLATED);
    return array.ptr<float>();
  };
  float* noise = padded(plane);
  shrinkage.keep_noise(noise, variances, relative.empty() ? nullptr : padded(relative));
  for (int y = 0; y < tile.height; ++y) {
    const auto* samples = plane.ptr<float>(tile.y + y, tile.x);
    std::transform(samples, samples + tile.width, noise + (y + reach.y) * wanted.width + reach.x,
                   pilot.ptr<float>(tile.y + y, tile.x), std::minus<>());
  }
}

}  // namespace

cv::Mat pilot_estimate(const cv::Mat& plane, double sigma, int octaves, const cv::Mat& relative,
                       const NoiseShape& shape) {
  std::vector<BandVariances> variances(octaves);
  for (int octave = 0; octave < octaves; ++octave) variances[octave] = band_variances(sigma, shape, octave);
  const int columns = (plane.cols + kPilotTileSide - 1) / kPilotTileSide;
  const int rows = (plane.rows + kPilotTileSide - 1) / kPilotTileSide;
  cv::Mat pilot = runtime::make_plane(plane.size());
  runtime::parallel_for(columns * rows, [&](int k) {
    const cv::Rect tile(k % columns * kPilotTileSide, k / columns * kPilotTileSide, kPilotTileSide,
                        kPilotTileSide);
    estimate_tile(plane, variances, relative, tile & cv::Rect({}, plane.size()), pilot);
  });
  return pilot;
}

}  // namespace tvdenoise::imaging
