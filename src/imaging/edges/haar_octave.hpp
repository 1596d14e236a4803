#pragma once

#include <array>

#include "runtime/arena.hpp"

// One octave of the pilot's undecimated Haar transform, on rows that stream past. It keeps only the rows that
// it still needs. Every pixel's terms are added in the same order, so tiles and strips agree exactly.

namespace tvdenoise::imaging {

/// Part of a row. Shifted reads find zeros beside it, so what they spoil is only the ends.
struct alignas(64) HaarLine {
  /// 256 columns and the reach of two octaves, in whole vectors. Half as long a line is no faster.
  static constexpr int kLongest = 272;
  /// Whole vectors, and no less than any octave's step.
  static constexpr int kGuard = 16;

  float* samples() { return numbers.data() + kGuard; }
  [[nodiscard]] const float* samples() const { return numbers.data() + kGuard; }

  std::array<float, kLongest + 2 * kGuard> numbers;
};

constexpr int kDetailBands = 3;
/// The noise's variance in each detail band of an octave: across, down, and both.
using BandVariances = std::array<float, kDetailBands>;

/// A coefficient is shrunk by the power within this many samples of it.
constexpr int kPowerWindowReach = 4;

class HaarOctave {
 public:
  /// `delay` rows pass between the analysis of a row and its synthesis: at least kPowerWindowReach.
  HaarOctave(int number, int length, int delay, const BandVariances& variances);

  [[nodiscard]] int step() const { return step_; }

  /// Room for the next row. A later octave's are sums, not means.
  HaarLine& next_input() { return inputs_.advance(); }
  /// Transforms the row `step` before that one. Writes the next octave's input, unless that is null.
  void analyse(HaarLine* means);

  /// Shrinks the row whose delay has passed. `coarser` has just done so, or is null. `relative`, if not null,
  /// multiplies sigma.
  void synthesise(const HaarOctave* coarser, const float* relative);
  /// By column, what the shrinkage of this octave and the coarser ones has removed from that row.
  [[nodiscard]] auto removed() const {
    return [own = work_.front().own.samples(), from_left = work_.front().passed_right.samples() - step_](
               int x) { return (own[x] + from_left[x]) * (1.0F / 16); };
  }

 private:
  /// The last rows of something; zeros at first.
  template <class Row>
  class History {
   public:
    explicit History(int rows) : rows_(rows, Row{}) {}

    /// The place of the oldest row becomes that of the newest.
    Row& advance() { return rows_[newest_ = newest_ + 1 == std::ssize(rows_) ? 0 : newest_ + 1]; }
    Row& before(int age) { return rows_[newest_ - age + (age > newest_ ? std::ssize(rows_) : 0)]; }

   private:
    runtime::Array<Row> rows_;
    std::ptrdiff_t newest_ = 0;
  };
  using Bands = std::array<HaarLine, kDetailBands>;
  struct Work {
    Bands threes;
    HaarLine own, passed_right, unused_means;
  };

  template <class Coarse, class Least>
  void shrink_row(Coarse coarse, Least least);

  int step_;
  int length_;
  int delay_;
  BandVariances least_power_;
  History<HaarLine> inputs_;
  History<Bands> bands_;
  History<Bands> thirds_;   // of the power window's columns
  History<Bands> columns_;  // of that window
  History<std::array<HaarLine, 2>> passed_down_;
  runtime::Array<Work> work_;
};

}  // namespace tvdenoise::imaging
