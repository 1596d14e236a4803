#pragma once

#include <optional>

#include "solvers/splitting/pixel/packed_kernels.hpp"
#include "solvers/splitting/pixel/pixel_grid.hpp"

namespace tvdenoise::solvers {

/// A grey grid's waves as 16-bit integers, on which an opening sweep takes about 60% of the instructions.
///
/// They take no memory of their own. Each line of waves shrinks into its first half, and the second halves of
/// a row's lines hold its data and its triangles' tilts. As in pixel_levels.hpp, row y means the sides
/// of its lower triangles, and for row 0 also those on top.
class PackedWaves {
 public:
  /// None if the processor has no such kernels, or if the rounding would matter. `impedance` is the first
  /// sweep's, and the tolerance that of SweepRule.
  static std::optional<PackedWaves> where_harmless(PixelGrid& grid, SideSteps impedance, double tolerance);

  void pack(int y) const;
  void unpack(int y) const;
  /// Widens in place what the last measuring turns of a row left.
  void unpack_residuals(float* residuals) const;

  [[nodiscard]] PackedPlan packed_plan(const TurnPlan& plan) const;
  /// The top border answers too, with the impedance of its legs.
  void take_lower_turns(int y, const PackedPlan& plan, float impedance) const;
  /// Returns what Kernels::sweep does.
  [[nodiscard]] float take_upper_turns(int y, const PackedPlan& plan, Residuals residuals) const;

  /// A last sweep, which leaves floats like Kernels::settle.
  void settle(int y, Half half, const PackedPlan& plan, SideSteps impedance) const;

 private:
  PackedWaves(const PackedKernels& kernels, PixelGrid& grid, Packing packing);

  template <class Visit>
  void for_each_line(int y, Visit visit) const;
  void settle_line(PixelGrid::Side side, int y, float impedance, int lone_sides) const;
  [[nodiscard]] float* line(PixelGrid::Side side, int y) const;
  [[nodiscard]] std::int16_t* tripled_data(int y) const;
  [[nodiscard]] Fraction* tilts(int y, Half half) const;
  [[nodiscard]] PackedRun run(int y, Half half) const;

  const PackedKernels* kernels_;
  PixelGrid* grid_;
  Packing packing_;
  float* first_line_;
  std::ptrdiff_t row_pitch_;
  int length_;
  float change_per_square_;
};

}  // namespace tvdenoise::solvers
