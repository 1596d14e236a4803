#include "solvers/splitting/pixel/pixel_sweeps.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "solvers/splitting/steps.hpp"
#include "solvers/splitting/turn_plan.hpp"

// Each side joins a lower and an upper triangle, so the functional is a sum of two parts that each fall apart
// into single triangles. This is Peaceman-Rachford splitting between the two. A side on the border lacks one
// of its triangles, and answers in that one's place with the prescribed flux: with none, the wave stays as it
// is.

namespace tvdenoise::solvers {
namespace {

SideSteps pixel_impedances(const Model& model, int sweep) {
  // With less, the two stiffnesses of a turn are closer; with much less, news is slow to cross a pixel.
  constexpr float kBasePerLeg = 0.6F;
  const float leg =
      step_scale(model, sweep) * initial_impedance(static_cast<float>(model.weakest_alpha()), 1);
  return {kBasePerLeg * leg, leg};
}

/// A damped sweep needs the old waves, so the lower triangles then send theirs to the other layer.
PixelGrid::Layer middle_layer(const TurnPlan& plan) {
  return plan.opening ? PixelGrid::kValues : PixelGrid::kFluxes;
}

TurnPlan lower_plan(PixelGrid& grid, int sweep) {
  return plan_turns(grid.run(0), pixel_impedances(grid.model(), sweep), is_opening_sweep(sweep));
}

TurnPlan upper_plan(PixelGrid& grid, int sweep) {
  const SideSteps now = pixel_impedances(grid.model(), sweep);
  const float onward = 1 + pixel_impedances(grid.model(), sweep + 1).leg / now.leg;
  if (is_opening_sweep(sweep))
    return plan_turns(grid.run(0), now, {onward * now.base, onward * now.leg}, true);
  // What is kept came with the old impedance.
  const float keep = kDamping * onward / 2;
  const float trip = onward * (1 - kDamping) / (1 - keep);
  TurnPlan plan = plan_turns(grid.run(0), now, {trip * now.base, trip * now.leg}, false);
  std::ranges::fill(plan.keep, keep);
  return plan;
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
  for (int c = 0; c < channels; ++c) {
    grid.sides(target, PixelGrid::kLeft, y, c)[columns] = right[c];
    if (y > 0) continue;
    const float* in = grid.sides(PixelGrid::kValues, PixelGrid::kTop, 0, c);
    float* out = grid.sides(target, PixelGrid::kTop, 0, c);
    for (int x = 0; x < columns; ++x) out[x] = in[x] - 2 * plan.impedance.leg * grid.inflow[c * columns + x];
  }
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

class PixelSweeper {
 public:
  PixelSweeper(PixelGrid& grid, const RowStart& start)
      : grid_(grid),
        start_(start),
        row_length_(grid.stride() * grid.model().channels),
        residuals_(row_length_ * grid.rows()),
        changes_(grid.rows()) {}

  /// See Advance. The change is that of the upper triangles.
  double advance(int first_sweep, int sweeps, Measure measure) {
    std::vector<std::pair<TurnPlan, TurnPlan>> plans;
    for (int sweep = first_sweep; sweep < first_sweep + sweeps; ++sweep)
      plans.emplace_back(lower_plan(grid_, sweep), upper_plan(grid_, sweep));
    if (!plans.back().first.opening) grid_.make_room_for_fluxes();
    wavefront(grid_.rows(), grid_.columns(), sweeps, [&](int sweep, int y, Half half) {
      const auto& [lower, upper] = plans[sweep];
      if (half == Half::upper)
        return take_upper_turns(y, upper, sweep == sweeps - 1 ? measure : Measure::none);
      if (first_sweep + sweep == 0) {
        grid_.pad_sides(PixelGrid::kValues, y);
        start_(y, lower.impedance);
      }
      take_lower_turns(kernels_, grid_, y, lower, middle_layer(lower));
      if (!lower.opening) answer_at_left_and_bottom(grid_, y, upper.keep[0]);
    });
    const double upper_area = 0.5 * grid_.rows() * grid_.columns();
    return std::accumulate(changes_.begin(), changes_.end(), 0.0) / (upper_area * grid_.model().channels);
  }

 private:
  void take_upper_turns(int y, const TurnPlan& plan, Measure measure) {
    changes_[y] = kernels_.sweep(grid_.run(y), grid_.side_run(middle_layer(plan), y, Half::upper),
                                 grid_.side_run(PixelGrid::kValues, y, Half::upper), plan,
                                 {measure, &residuals_[y * row_length_]});
  }

  PixelGrid& grid_;
  const RowStart& start_;
  const Kernels& kernels_ = kernels();
  std::size_t row_length_;
  runtime::Array<float> residuals_;
  std::vector<double> changes_;
};

}  // namespace

SolveOutcome sweep_pixel_grid(PixelGrid& grid, const RowStart& start, const SweepRule& rule) {
  PixelSweeper sweeper(grid, start);
  return iterate(grid.model(), rule, std::bind_front(&PixelSweeper::advance, &sweeper));
}

void settle_pixel_grid(PixelGrid& grid, int sweeps) {
  grid.make_room_for_fluxes();
  const Kernels& kernel = kernels();
  const TurnPlan plan = lower_plan(grid, sweeps);
  wavefront(grid.rows(), grid.columns(), 1, [&](int /*sweep*/, int y, Half half) {
    if (half == Half::lower) {
      take_lower_turns(kernel, grid, y, plan, PixelGrid::kFluxes);
      answer_at_left_and_bottom(grid, y, 0.5F);
    } else {
      kernel.settle(grid.run(y), grid.side_run(PixelGrid::kFluxes, y, half),
                    grid.side_run(PixelGrid::kValues, y, half), plan);
    }
  });
}

}  // namespace tvdenoise::solvers
