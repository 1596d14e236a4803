#pragma once

#include <vector>

#include "solvers/splitting/pixel/pixel_grid.hpp"

namespace tvdenoise::solvers {

/// Sets the first waves of a row, for the given impedances; see pixel_levels.hpp.
using RowStart = std::function<void(int, SideSteps)>;

/// One solve on a grid: sweep(), and then settle(). The start's memory can be given back between the two.
class PixelSweeper {
 public:
  explicit PixelSweeper(PixelGrid& grid) : grid_(grid), changes_(grid.rows()) {}

  /// Sweeps until the rule is met.
  SolveOutcome sweep(const RowStart& start, const SweepRule& rule);

  /// One more sweep after so many. It leaves on each side the average of what its two triangles make of it.
  void settle(int sweeps);

 private:
  [[nodiscard]] std::size_t residual_row_length() const { return grid_.stride() * grid_.model().channels; }
  float* residuals(int y) { return &residuals_[y * residual_row_length()]; }

  /// See Advance. The change is that of the upper triangles.
  double advance(const RowStart& start, int first_sweep, int sweeps, Measure measure);

  PixelGrid& grid_;
  runtime::Array<float> residuals_;
  std::vector<double> changes_;
};

}  // namespace tvdenoise::solvers
