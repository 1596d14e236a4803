#include "solvers/splitting/pixel/pixel_solver.hpp"

#include <algorithm>

#include "runtime/instruction_set.hpp"
#include "runtime/plane.hpp"
#include "solvers/splitting/pixel/pixel_levels.hpp"
#include "solvers/splitting/pixel/pixel_sweeps.hpp"

namespace tvdenoise::solvers {

namespace {

/// Rows beside one whose fluxes overshoot that take up what it sheds.
constexpr int kRepairReach = 2;

/// For each of `rows` rows, from the nearest that overshoots, as far as that matters.
std::vector<int> distances_from_overshoot(const std::vector<GapSums>& by_row, int rows) {
  constexpr int kFar = kRepairReach + 2;
  std::vector<int> distance(rows, kFar);
  for (int y = 0; y < std::ssize(by_row); ++y) {
    if (by_row[y].overshoot <= kHarmlessOvershoot) continue;
    for (int near = std::max(0, y - kFar); near < std::min(rows, y + kFar); ++near)
      distance[near] = std::min(distance[near], std::abs(near - y));
  }
  return distance;
}

void scale_line(const float* from, float factor, int count, float* to) {
  runtime::vectorised([=] {
#pragma omp simd
    for (int x = 0; x < count; ++x) to[x] = factor * from[x];
  });
}

/// The minimiser's two triangles balance their flux across the diagonal, which keeps each pixel's mean of W u
/// within this times the radius of the data. The output is held to that, which makes a huge alpha exact.
double reach_per_radius(const Model& model, int channel) {
  return 12 * model.channel_weight[channel] * model.channel_weight[channel] / model.alpha;
}

SolveOutcome solve_from_coarse(PixelGrid& grid, const SweepRule& rule) {
  const double alpha = grid.model().weakest_alpha();
  PixelSweeper sweeper(grid);
  SolveOutcome outcome;
  if (rule.warm) {
    outcome = sweeper.sweep(std::bind_front(start_from_solution, std::ref(grid)), rule);
  } else if (alpha >= kLeastDirectAlpha || std::max(grid.rows(), grid.columns()) == 1) {
    outcome = sweeper.sweep([&](int y, SideSteps /*impedance*/) { start_from_data(grid, y); }, rule);
  } else {
    PixelGrid coarse = coarsen(grid);
    solve_from_coarse(coarse, rule.for_coarser_mesh(alpha));
    replace_data_by_means(coarse);
    outcome = sweeper.sweep(std::bind_front(start_from_coarse, std::ref(grid), std::ref(coarse)), rule);
  }
  sweeper.settle(outcome.iterations);
  return outcome;
}

}  // namespace

PixelSolver::PixelSolver(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model,
                         Seam above)
    : grid_(data.front().size(), model, !weights.empty()), above_(std::move(above)) {
  if (!above_.empty()) grid_.inflow = above_.fluxes;
  pose(data, weights, model);
}

void PixelSolver::pose(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model) {
  grid_.set_model(model.with_weights(weights));
  runtime::parallel_rows(grid_.rows(), grid_.columns(), [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      grid_.pad_problem(y);
      for (int c = 0; c < model.channels; ++c)
        scale_line(data[c].ptr<float>(y), model.channel_weight[c], grid_.columns(), grid_.data(y, c));
      if (grid_.weighted())
        scale_line(weights.ptr<float>(y), kRadiusPerLeg, grid_.columns(), grid_.radius(y));
    }
  });
}

SolveOutcome PixelSolver::solve(const SweepRule& rule) {
  // Where the reach alone meets the tolerance, what still moves cancels within each pixel.
  const double most_radius = rule.tolerance / (2 * reach_per_radius({grid_.model().weakest_alpha()}, 0));
  bool pinned = true;
  for (int y = 0; y < grid_.rows() && pinned; ++y)
    pinned = std::all_of(grid_.radius(y), grid_.radius(y) + grid_.columns(),
                         [=](float radius) { return radius <= most_radius; });
  SweepRule eased = rule;
  if (pinned) eased.tolerance = 1;
  return solve_from_coarse(grid_, eased);
}

/// Resets the border sides that the upper triangles of row y are the last to touch in a round.
void PixelSolver::prescribe_border_fluxes(int y) {
  const int columns = grid_.columns();
  for (int c = 0; c < grid_.model().channels; ++c) {
    float* left = grid_.sides(PixelGrid::kFluxes, PixelGrid::kLeft, y, c);
    left[0] = left[columns] = 0;
    if (y == 0) {
      std::copy_n(&grid_.inflow[c * columns], columns,
                  grid_.sides(PixelGrid::kFluxes, PixelGrid::kTop, 0, c));
    }
    if (y == grid_.rows() - 1)
      std::fill_n(grid_.sides(PixelGrid::kFluxes, PixelGrid::kTop, y + 1, c), columns, 0.0F);
  }
}

GapSums PixelSolver::certify(int rows) {
  const int columns = grid_.columns();
  for (int c = 0; c < grid_.model().channels && !above_.empty(); ++c) {
    std::copy_n(&above_.values[c * columns], columns, grid_.sides(PixelGrid::kValues, PixelGrid::kTop, 0, c));
  }
  const Kernels& kernel = kernels();
  // Each repair measures in the same pass. After the first, it goes only to the rows that need it.
  std::vector<GapSums> by_row(rows);
  std::vector<int> distance(grid_.rows(), 0);
  return repair_and_measure(grid_.weighted(), [&](int rounds) {
    wavefront(grid_.rows(), columns, rounds + 1, [&](int round, int y, Half half) {
      const SideRun fluxes = grid_.side_run(PixelGrid::kFluxes, y, half);
      if (round < rounds && distance[y] <= kRepairReach) {
        prescribe_border_fluxes(y);
        kernel.repair(grid_.run(y), fluxes);
        prescribe_border_fluxes(y);
      } else if (round == rounds && y < rows && distance[y] <= kRepairReach + 1) {
        if (half == Half::lower) by_row[y] = {};
        by_row[y] += kernel.measure(grid_.run(y), grid_.side_run(PixelGrid::kValues, y, half), fluxes);
      }
    });
    distance = distances_from_overshoot(by_row, grid_.rows());
    GapSums sums;
    for (const GapSums& row : by_row) sums += row;
    return sums;
  });
}

std::vector<cv::Mat> PixelSolver::pixel_means(int rows, int top) {
  const Model& model = grid_.model();
  const int columns = grid_.columns();
  std::vector<cv::Mat> planes(model.channels);
  for (cv::Mat& plane : planes) plane = runtime::make_plane({columns, rows});
  runtime::parallel_rows(rows, columns, [&](int begin, int end) {
    for (int y = top + begin; y < top + end; ++y) {
      for (int c = 0; c < model.channels; ++c) {
        float* means = planes[c].ptr<float>(y - top);
        const float weight = model.channel_weight[c];
        runtime::vectorised([=, reach = static_cast<float>(reach_per_radius(model, c)),
                             mean = grid_.pixel_means(y, c), data = grid_.data(y, c),
                             radius = grid_.radius(y)] {
#pragma omp simd
          for (int x = 0; x < columns; ++x) {
            const float least = data[x] - reach * radius[x];
            const float most = data[x] + reach * radius[x];
            const float free = mean(x);
            const float raised = free < least ? least : free;
            means[x] = (raised > most ? most : raised) * (1 / weight);
          }
        });
      }
    }
  });
  return planes;
}

Seam PixelSolver::seam(int rows) {
  Seam seam;
  for (int c = 0; c < grid_.model().channels; ++c) {
    const float* values = grid_.sides(PixelGrid::kValues, PixelGrid::kTop, rows, c);
    const float* fluxes = grid_.sides(PixelGrid::kFluxes, PixelGrid::kTop, rows, c);
    seam.values.insert(seam.values.end(), values, values + grid_.columns());
    seam.fluxes.insert(seam.fluxes.end(), fluxes, fluxes + grid_.columns());
  }
  return seam;
}

}  // namespace tvdenoise::solvers
