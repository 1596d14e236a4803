#include "solvers/splitting/pixel/pixel_sweeps.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "solvers/splitting/pixel/pixel_plans.hpp"
#include "solvers/splitting/steps.hpp"

// Each side joins a lower and an upper triangle, so the functional is a sum of two parts that each fall apart
// into single triangles. This is Peaceman-Rachford splitting between the two. A side on the border lacks one
// of its triangles, and answers in that one's place with the prescribed flux: with none, the wave stays as it
// is.

namespace tvdenoise::solvers {
namespace {

/// A damped sweep needs the old waves, so the lower triangles then send theirs to the other layer.
PixelGrid::Layer middle_layer(const TurnPlan& plan) {
  return plan.opening ? PixelGrid::kValues : PixelGrid::kFluxes;
}

/// The lower triangles of row y, and the top and right borders, send their waves to the given layer.
void take_lower_turns(const Kernels& kernel, PixelGrid& grid, int y, const TurnPlan& plan,
                      PixelGrid::Layer target) {
  if (target == PixelGrid::kFluxes) grid.pad_sides(target, y);
  const int columns = grid.columns();
  const int channels = grid.model().channels;
  std::array<float, kMostChannels> right{};  // which the padding overwrites
  for (int c = 0; c < channels; ++c)
    right[c] = grid.sides(PixelGrid::kValues, PixelGrid::kLeft, y, c)[columns];
  kernel.sweep(grid.run(y), grid.side_run(PixelGrid::kValues, y, Half::lower),
               grid.side_run(target, y, Half::lower), plan, {});
  for (int c = 0; c < channels; ++c) grid.sides(target, PixelGrid::kLeft, y, c)[columns] = right[c];
  if (y == 0) grid.answer_at_top(target, plan.impedance.leg);
}

/// The sides that have no upper triangle take over what their lower one sent to the flux layer, but keep this
/// share of their old wave. A half leaves the value that the lower one gave them.
void answer_at_left_and_bottom(PixelGrid& grid, int y, float keep) {
  for (int c = 0; c < grid.model().channels; ++c) {
    const auto answer = [&](PixelGrid::Side side, int row, int count) {
      float* wave = grid.sides(PixelGrid::kValues, side, row, c);
      float* sent = grid.sides(PixelGrid::kFluxes, side, row, c);
      for (int x = 0; x < count; ++x) wave[x] = std::lerp(std::exchange(sent[x], 0.0F), wave[x], keep);
    };
    answer(PixelGrid::kLeft, y, 1);
    if (y == grid.rows() - 1) answer(PixelGrid::kTop, y + 1, grid.columns());
  }
}

}  // namespace

double PixelSweeper::advance(const RowStart& start, int first_sweep, int sweeps, Measure measure) {
  std::vector<std::pair<TurnPlan, TurnPlan>> plans;
  for (int sweep = first_sweep; sweep < first_sweep + sweeps; ++sweep)
    plans.emplace_back(lower_plan(grid_, sweep), upper_plan(grid_, sweep));
  if (!plans.back().first.opening) grid_.make_room_for_fluxes();
  const Kernels& kernel = kernels();
  wavefront(grid_.rows(), grid_.columns(), sweeps, [&](int sweep, int y, Half half) {
    const auto& [lower, upper] = plans[sweep];
    if (half == Half::upper) {
      changes_[y] = kernel.sweep(grid_.run(y), grid_.side_run(middle_layer(upper), y, half),
                                 grid_.side_run(PixelGrid::kValues, y, half), upper,
                                 {sweep == sweeps - 1 ? measure : Measure::none, residuals(y)});
      return;
    }
    if (first_sweep + sweep == 0) {
      grid_.pad_sides(PixelGrid::kValues, y);
      start(y, lower.impedance);
    }
    take_lower_turns(kernel, grid_, y, lower, middle_layer(lower));
    if (!lower.opening) answer_at_left_and_bottom(grid_, y, upper.keep[0]);
  });
  const double upper_area = 0.5 * grid_.rows() * grid_.columns();
  return std::accumulate(changes_.begin(), changes_.end(), 0.0) / (upper_area * grid_.model().channels);
}

SolveOutcome PixelSweeper::sweep(const RowStart& start, const SweepRule& rule) {
  residuals_.resize(residual_row_length() * grid_.rows());
  const SolveOutcome outcome =
      iterate(grid_.model(), rule, std::bind_front(&PixelSweeper::advance, this, std::cref(start)));
  residuals_ = runtime::Array<float>();  // the fluxes may take its memory
  return outcome;
}

void PixelSweeper::settle(int sweeps) {
  grid_.make_room_for_fluxes();
  const Kernels& kernel = kernels();
  const TurnPlan plan = lower_plan(grid_, sweeps);
  wavefront(grid_.rows(), grid_.columns(), 1, [&](int /*sweep*/, int y, Half half) {
    if (half == Half::lower) {
      take_lower_turns(kernel, grid_, y, plan, PixelGrid::kFluxes);
      answer_at_left_and_bottom(grid_, y, 0.5F);
    } else {
      kernel.settle(grid_.run(y), grid_.side_run(PixelGrid::kFluxes, y, half),
                    grid_.side_run(PixelGrid::kValues, y, half), plan);
    }
  });
}

}  // namespace tvdenoise::solvers
