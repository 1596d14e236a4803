#pragma once

#include <algorithm>
#include <array>

#include "imaging/edges/pilot.hpp"
#include "runtime/arena.hpp"

// One octave of the pilot's undecimated Haar transform, on a tile. Every pixel's terms are added in the same
// order, so tiles and strips agree exactly.

namespace tvdenoise::imaging {

/// Of a tile, with its margins.
constexpr int kLongestHaarLine = 256 + 2 * kPilotReach;

constexpr int kDetailBands = 3;
/// A number for each detail band of an octave: across, down, and both.
using ByBand = std::array<float, kDetailBands>;

/// The octave whose differences span `Step` samples. The filters leave out their factor of 1/4. Shifted reads
/// find zeros beside a line, so what they spoil is only its ends.
template <int Step>
class HaarOctave {
 public:
  /// For `rows` lines of `length` samples, both whole cells, and the noise's variances.
  HaarOctave(int rows, int length, const ByBand& variances)
      : rows_(rows),
        length_(length),
        inputs_((rows + 1) * kPitch),
        work_(kWorkLines * kPitch, 0.0F),
        powers_(rows / kPilotCell, Powers{}) {
    for (int y = 0; y < rows - kHalfCell; ++y) std::fill_n(input(y) + length, kGuard, 0.0F);
    std::fill(inputs_.begin() + (rows - kHalfCell) * kPitch, inputs_.end(), 0.0F);
    constexpr float kScale = kShrinkage * (2 * kPilotCell) * (2 * kPilotCell) * (1 << 4 * Step);
    for (int k = 0; k < kDetailBands; ++k) least_power_[k] = std::max(kScale * variances[k], kLeastPower);
  }

  /// To be filled first.
  float* input(int y) { return &inputs_[y * kPitch]; }

  /// Finds the power in all rows but half a cell at either end. `keep(place, sum)` gets their smooth parts,
  /// at places that count from input(0).
  template <class Keep>
  void analyse(Keep keep) {
    const float* from = input(0);
    float* squares = work_.data();
    const auto analyse_column = [=](int top, int x) {
      ByBand power{-0.0F, -0.0F, -0.0F};
      transform_column(from + top + x, [&](int row, float sum, const ByBand& details) {
        keep(top + row * kPitch + x, sum);
        for (int k = 0; k < kDetailBands; ++k) power[k] += details[k] * details[k];
      });
      for (int k = 0; k < kDetailBands; ++k) squares[(kSquares + k) * kPitch + x] = power[k];
    };
    const int length = length_;
    for (int y = kHalfCell; y + kPilotCell < rows_; y += kPilotCell) {
#pragma omp simd
      for (int x = 0; x < length; ++x) analyse_column(y * kPitch, x);
      for (int k = 0; k < kDetailBands; ++k) {
        const float* columns = squares + (kSquares + k) * kPitch + kHalfCell;
        float* power = &powers_[y / kPilotCell][k][1];
#pragma omp simd
        for (int cell = 0; cell < length / kPilotCell; ++cell) {
          const float* four = columns + kPilotCell * cell;
          power[cell] = (four[0] + four[1]) + (four[2] + four[3]);
        }
      }
    }
  }

  /// Shrinks the rows of one cell; they come from the top down, starting with the second. `coarse(row, x)` is
  /// what coarser octaves have removed there. `relative`, if not null, multiplies sigma in each cell.
  template <class Coarse>
  void synthesise(int top, Coarse coarse, const float* relative) {
    if (relative == nullptr) {
      find_gains(top, [](float least, int /*cell*/) { return least; });
    } else {
      find_gains(top, [=](float least, int cell) {
        return least * (relative[cell] * relative[cell]) + kLeastPower;
      });
    }
    const float* from = input(top);
    float* work = work_.data();
    const int length = length_;
#pragma omp simd
    for (int x = 0; x < length; ++x) shrink_column(from, coarse, work, x);
  }

  /// By row of that cell and by column, what this octave and the coarser ones have removed.
  [[nodiscard]] auto removed() const {
    return [work = work_.data()](int row, int x) {
      return (work[(kOwn + row) * kPitch + x] + work[(kPassedRight + row) * kPitch + x - Step]) * (1.0F / 16);
    };
  }

 private:
  static_assert(kPilotCell == 4 && kPilotCell % Step == 0);
  static constexpr int kHalfCell = kPilotCell / 2;
  static constexpr int kGuard = 16;  // a whole vector
  static constexpr int kPitch = kLongestHaarLine + kGuard;
  /// A little over the Wiener filter's 1, because the local power is itself noisy.
  static constexpr float kShrinkage = 1.25F;
  /// Stays a normal float under the smallest relative noise.
  static constexpr float kLeastPower = 1e-30F;

  enum WorkLine {
    kSquares,
    kGains = kSquares,
    kPassedDown = kGains + kDetailBands,
    kOwn = kPassedDown + 2 * Step,
    kPassedRight = kOwn + kPilotCell,
    kWorkLines = kPassedRight + kPilotCell
  };
  /// Of the cells that lie half a cell further down and to the right, from the one before the line on.
  using Powers = std::array<std::array<float, kPitch / kPilotCell>, kDetailBands>;
  struct SumAndDrop {
    float sum;
    float drop;
  };

  /// Calls `visit(row, sum, details)` down one column of a cell.
  template <class Visit>
  static void transform_column(const float* top, Visit visit) {
    std::array<SumAndDrop, kPilotCell + Step> pairs;
#pragma GCC unroll 8
    for (int row = 0; row < kPilotCell + Step; ++row) {
      const float left = top[row * kPitch], right = top[row * kPitch + Step];
      pairs[row] = {left + right, left - right};
    }
#pragma GCC unroll 4
    for (int row = 0; row < kPilotCell; ++row) {
      const SumAndDrop upper = pairs[row], lower = pairs[row + Step];
      visit(row, upper.sum + lower.sum,
            ByBand{upper.drop + lower.drop, upper.sum - lower.sum, upper.drop - lower.drop});
    }
  }

  /// The transform is its own adjoint, but for the direction of its steps.
  template <class Coarse>
  static void shrink_column(const float* from, Coarse coarse, float* work, int x) {
    const auto at = [=](int line) -> float& { return work[line * kPitch + x]; };
    const ByBand gain{at(kGains), at(kGains + 1), at(kGains + 2)};
    std::array<SumAndDrop, Step> passed;
    for (int i = 0; i < Step; ++i) passed[i] = {at(kPassedDown + 2 * i), at(kPassedDown + 2 * i + 1)};
    transform_column(from + x, [&](int row, float /*sum*/, const ByBand& details) {
      const float mean = coarse(row, x);
      const float across = gain[0] * details[0], down = gain[1] * details[1], both = gain[2] * details[2];
      const float sum = passed[row % Step].sum + (mean + down);
      const float drop = passed[row % Step].drop + (across + both);
      passed[row % Step] = {mean - down, across - both};
      at(kOwn + row) = sum + drop;
      at(kPassedRight + row) = sum - drop;
    });
    for (int i = 0; i < Step; ++i) {
      at(kPassedDown + 2 * i) = passed[i].sum;
      at(kPassedDown + 2 * i + 1) = passed[i].drop;
    }
  }

  /// The share of each coefficient that is noise.
  template <class Least>
  void find_gains(int top, Least least) {
    const int cells = length_ / kPilotCell;
    for (int k = 0; k < kDetailBands; ++k) {
      const float* above = powers_[top / kPilotCell - 1][k].data();
      const float* below = powers_[top / kPilotCell][k].data();
      float* gains = &work_[(kGains + k) * kPitch];
      const float least_power = least_power_[k];
#pragma omp simd
      for (int cell = 0; cell < cells; ++cell) {
        const float power = (above[cell] + above[cell + 1]) + (below[cell] + below[cell + 1]);
        const float floor = least(least_power, cell);
        float* four = gains + kPilotCell * cell;
        four[0] = four[1] = four[2] = four[3] = floor / (power > floor ? power : floor);
      }
    }
  }

  int rows_;
  int length_;
  ByBand least_power_{};
  runtime::Array<float> inputs_;
  runtime::Array<float> work_;
  runtime::Array<Powers> powers_;
};

}  // namespace tvdenoise::imaging
