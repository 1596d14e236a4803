#include "imaging/priors/wiener.hpp"

#include <cmath>
#include <memory>
#include <opencv2/core.hpp>

namespace tvdenoise::imaging {
namespace {

constexpr int kWienerSide = 2 * kWienerStep;
/// Of a tile. A vector's lanes are blocks that lie side by side, so no transform needs to transpose.
constexpr int kWienerBlocks = 64;
constexpr int kWienerTileColumns = kWienerStep * (kWienerBlocks - 1);
constexpr int kWienerTileRows = 96;

using Eight = std::array<float, kWienerSide>;
using BlockPowers = std::array<Eight, kWienerSide>;

/// cos(k pi / 16) / 2.
constexpr Eight kHalfCos{0.5F,        0.49039264F, 0.46193977F, 0.41573481F,
                         0.35355339F, 0.27778512F, 0.19134172F, 0.09754516F};
/// Blocks count for less at their borders: sin((x + 1/2) pi / 8), scaled so that overlapping ones sum to 1.
/// Weighing them also by the noise that is left in them would lose light under photon noise.
constexpr Eight kWienerWindow{0.16591068F, 0.40054382F, 0.59945618F, 0.83408932F,
                              0.83408932F, 0.59945618F, 0.40054382F, 0.16591068F};

/// The odd half of the transform, which is its own inverse.
inline std::array<float, 4> odd_cosines(float a, float b, float c, float d) {
  constexpr float c1 = kHalfCos[1], c3 = kHalfCos[3], c5 = kHalfCos[5], c7 = kHalfCos[7];
  return {c1 * a + c3 * b + c5 * c + c7 * d, c3 * a - c7 * b - c1 * c - c5 * d,
          c5 * a - c1 * b + c7 * c + c3 * d, c7 * a - c5 * b + c3 * c - c1 * d};
}

/// Orthonormal, of the values `at(0)` to `at(7)`.
template <class At>
inline Eight to_cosines(At at) {
  const float s0 = at(0) + at(7), s1 = at(1) + at(6), s2 = at(2) + at(5), s3 = at(3) + at(4);
  const auto odd = odd_cosines(at(0) - at(7), at(1) - at(6), at(2) - at(5), at(3) - at(4));
  return {
      kHalfCos[4] * (s0 + s3 + s1 + s2), odd[0], kHalfCos[2] * (s0 - s3) + kHalfCos[6] * (s1 - s2), odd[1],
      kHalfCos[4] * (s0 + s3 - s1 - s2), odd[2], kHalfCos[6] * (s0 - s3) - kHalfCos[2] * (s1 - s2), odd[3]};
}

inline Eight from_cosines(const Eight& c) {
  const float outer = kHalfCos[4] * (c[0] + c[4]), inner = kHalfCos[4] * (c[0] - c[4]);
  const float wide = kHalfCos[2] * c[2] + kHalfCos[6] * c[6],
              narrow = kHalfCos[6] * c[2] - kHalfCos[2] * c[6];
  const auto odd = odd_cosines(c[1], c[3], c[5], c[7]);
  return {outer + wide + odd[0], inner + narrow + odd[1], inner - narrow + odd[2], outer - wide + odd[3],
          outer - wide - odd[3], inner - narrow - odd[2], inner + narrow - odd[1], outer + wide - odd[0]};
}

/// The transform along a row is shared by the two blocks that overlap there, and so is its inverse.
class WienerTile {
 public:
  WienerTile(cv::Size plane, int left)
      : plane_(plane),
        left_(left),
        columns_(std::min(kWienerTileColumns, plane.width - left)),
        blocks_(static_cast<int>(cv::alignSize((columns_ + kWienerStep - 1) / kWienerStep + 1, 16))) {}

  /// Fills the rows of `result`, whose first is the plane's row `first`.
  void filter(const cv::Mat& g, const cv::Mat& u, const cv::Mat& relative, const BlockPowers& powers,
              int first, const cv::Mat& result) {
    const int start = first / kWienerStep * kWienerStep - kWienerStep;
    for (int top = start, half = 0; top < first + result.rows; top += kWienerStep, half ^= 1) {
      for (int row = top == start ? 0 : kWienerStep; row < kWienerSide; ++row) {
        transform_row(g, top + row, noisy_[row ^ (kWienerStep * half)]);
        transform_row(u, top + row, guide_[row ^ (kWienerStep * half)]);
      }
      read_levels(relative, top);
      shrink(powers, half);
      for (int y = std::max(top, first); y < std::min(top + kWienerStep, first + result.rows); ++y)
        write_row(y - top, half, sample_at(result, {0, y - first, left_}));
    }
  }

 private:
  using Line = float[kWienerBlocks];
  using Spectrum = Line[kWienerSide];  ///< By frequency along the row.

  [[nodiscard]] const float* mirrored_row(const cv::Mat& plane, int y) const {
    return plane.ptr<float>(cv::borderInterpolate(y, plane_.height, cv::BORDER_REFLECT));
  }

  void transform_row(const cv::Mat& plane, int y, Spectrum& spectrum) {
    const float* row = mirrored_row(plane, y);
    const int origin = left_ - kWienerStep;
    const int begin = std::max(origin, 0);
    const int end = std::min(origin + kWienerStep * (blocks_ + 1), plane_.width);
    std::copy(row + begin, row + end, samples_ + (begin - origin));
    for (int k = 1; k < kWienerSide; ++k) {
      if (k <= begin - origin)
        samples_[begin - origin - k] = row[cv::borderInterpolate(-k, plane_.width, cv::BORDER_REFLECT)];
      if (end == plane_.width)
        samples_[end - origin + k - 1] = row[cv::borderInterpolate(end + k - 1, end, cv::BORDER_REFLECT)];
    }
    const int blocks = blocks_;
#pragma omp simd
    for (int j = 0; j <= blocks; ++j) {
      for (int phase = 0; phase < kWienerStep; ++phase) phases_[phase][j] = samples_[kWienerStep * j + phase];
    }
    const auto transform = [&](int j) {
      const Eight cosines = to_cosines([&](int x) { return phases_[x % kWienerStep][j + x / kWienerStep]; });
#pragma GCC unroll 8
      for (int k = 0; k < kWienerSide; ++k) spectrum[k][j] = cosines[k];
    };
#pragma omp simd
    for (int j = 0; j < blocks; ++j) transform(j);
  }

  /// The mean square of four samples in each block.
  void read_levels(const cv::Mat& relative, int top) {
    std::fill_n(levels_, blocks_, relative.empty() ? 1.0F : 0.0F);
    if (relative.empty()) return;
    for (const int y : {top + 2, top + 5}) {
      const float* row = mirrored_row(relative, y);
      for (int j = 0; j < blocks_; ++j) {
        const float before = row[std::clamp(left_ + kWienerStep * j - 2, 0, plane_.width - 1)];
        const float after = row[std::min(left_ + kWienerStep * j + 1, plane_.width - 1)];
        levels_[j] += (before * before + after * after) / 4;
      }
    }
  }

  void shrink(const BlockPowers& powers, int half) {
    constexpr float kLeastPower = 1e-30F;
    const int blocks = blocks_;
    for (int k = 0; k < kWienerSide; ++k) {
      const auto shrink_block = [&, power = powers[k], turn = kWienerStep * half,
                                 spares_mean = k == 0 ? 0.0F : 1.0F](int j) {
        Eight g = to_cosines([&](int y) { return noisy_[y ^ turn][k][j]; });
        const Eight u = to_cosines([&](int y) { return guide_[y ^ turn][k][j]; });
#pragma GCC unroll 8
        for (int i = 0; i < kWienerSide; ++i) {
          const float signal = u[i] * u[i] + kLeastPower;
          const float gain = signal / (signal + (i == 0 ? spares_mean : 1) * power[i] * levels_[j]);
          g[i] *= gain;
        }
        const Eight rows = from_cosines(g);
#pragma GCC unroll 8
        for (int y = 0; y < kWienerSide; ++y) filtered_[half][y][k][j] = rows[y];
      };
#pragma omp simd
      for (int j = 0; j < blocks; ++j) shrink_block(j);
    }
  }

  /// From the upper half of the last blocks and the lower half of those before.
  void write_row(int y, int half, float* row) {
    const int blocks = blocks_;
    const auto restore = [&, own = kWienerWindow[y], earlier = kWienerWindow[y + kWienerStep]](int j) {
      Eight cosines;
#pragma GCC unroll 8
      for (int k = 0; k < kWienerSide; ++k)
        cosines[k] = own * filtered_[half][y][k][j] + earlier * filtered_[1 - half][y + kWienerStep][k][j];
      const Eight values = from_cosines(cosines);
#pragma GCC unroll 8
      for (int x = 0; x < kWienerSide; ++x) restored_[x][j] = kWienerWindow[x] * values[x];
    };
#pragma omp simd
    for (int j = 0; j < blocks; ++j) restore(j);
    const auto interleave = [&](int j) {
#pragma GCC unroll 4
      for (int x = 0; x < kWienerStep; ++x) {
        samples_[kWienerStep * j + x] = restored_[x + kWienerStep][j] + restored_[x][j + 1];
      }
    };
#pragma omp simd
    for (int j = 0; j < blocks; ++j) interleave(j);
    std::copy_n(samples_, columns_, row);
  }

  static constexpr int kLongLine = kWienerBlocks + 16;

  cv::Size plane_;
  int left_;
  int columns_;
  int blocks_;
  alignas(64) float samples_[kWienerStep * kLongLine]{};
  float phases_[kWienerStep][kLongLine];
  float restored_[kWienerSide][kLongLine]{};
  Line levels_;
  // By row. The two halves of the first two take turns as the upper one.
  Spectrum noisy_[kWienerSide];
  Spectrum guide_[kWienerSide];
  Spectrum filtered_[2][kWienerSide];
};

}  // namespace

cv::Mat wiener_filtered(const cv::Mat& g, const cv::Mat& u, const cv::Mat& relative, double sigma,
                        const NoiseShape& shape, cv::Range slices) {
  BlockPowers powers;
  for (int k = 0; k < kWienerSide; ++k) {
    for (int i = 0; i < kWienerSide; ++i)
      powers[k][i] =
          static_cast<float>(sigma * sigma * shape.power(0.5 * i / kWienerSide, 0.5 * k / kWienerSide));
  }
  cv::Mat result = make_like(slices_of(g, slices.start, slices.end));
  const Zyx size = size_of(result);
  const int across = (size[2] + kWienerTileColumns - 1) / kWienerTileColumns;
  const int down = (size[1] + kWienerTileRows - 1) / kWienerTileRows;
  runtime::parallel_for(size[0] * down * across, [&](int task) {
    const int z = task / across / down;
    const int top = task / across % down * kWienerTileRows;
    const auto plane = [&](const cv::Mat& field) {
      return g.dims == 2 ? field : plane_of(field, slices.start + z);
    };
    const cv::Mat rows =
        (g.dims == 2 ? result : plane_of(result, z)).rowRange(top, std::min(size[1], top + kWienerTileRows));
    const auto tile = std::make_unique<WienerTile>(grid_of(g).plane(), task % across * kWienerTileColumns);
    runtime::vectorised([&] {
      tile->filter(plane(g), plane(u), plane(relative), powers, top + (g.dims == 2 ? slices.start : 0), rows);
    });
  });
  return result;
}

}  // namespace tvdenoise::imaging
