#include "solvers/splitting/pixel/pixel_levels.hpp"

#include <algorithm>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::solvers {
namespace {

/// Calls `task(y, channel)` for all of the first `rows` rows, in parallel.
template <class Task>
void for_each_line(PixelGrid& grid, int rows, Task task) {
  runtime::parallel_rows(rows, grid.columns(), [&](int begin, int end) {
    runtime::vectorised([&] {
      for (int y = begin; y < end; ++y) {
        for (int c = 0; c < grid.model().channels; ++c) task(y, c);
      }
    });
  });
}

void halve(const float* upper, const float* lower, int columns, float* coarse) {
  for (int x = 0; x < columns / 2; ++x) {
    coarse[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4;
  }
  if (columns % 2 == 1) coarse[columns / 2] = (upper[columns - 1] + lower[columns - 1]) / 2;
}

/// Each coarse triangle becomes three like it and one of the other half. Per unit length the outer sides keep
/// their flux, and the inner ones follow from the constant divergence. A side's value is the average of the
/// coarse pixels beside it.
void refine_to_waves(PixelGrid& fine, PixelGrid& coarse, int y, int c, SideSteps z) {
  const auto flux = [&](PixelGrid::Side side, int row) {
    return coarse.sides(PixelGrid::kFluxes, side, row, c);
  };
  const auto wave = [&](PixelGrid::Side side, int row) {
    return fine.sides(PixelGrid::kValues, side, row, c);
  };
  const float* means = coarse.data(y / 2, c);
  const float* below = coarse.data(std::min(y + 1, fine.rows() - 1) / 2, c);
  const float* top = flux(PixelGrid::kTop, y / 2);
  const float* bottom = flux(PixelGrid::kTop, y / 2 + 1);
  const float* left = flux(PixelGrid::kLeft, y / 2);
  const float* diagonal = flux(PixelGrid::kDiagonal, y / 2);
  float* fine_bottom = wave(PixelGrid::kTop, y + 1);
  float* fine_left = wave(PixelGrid::kLeft, y);
  float* fine_diagonal = wave(PixelGrid::kDiagonal, y);
  const int columns = coarse.columns();
  const SideSteps half{z.base / 2, z.leg / 2};
  if (y % 2 == 0) {
#pragma omp simd
    for (int x = 0; x < columns; ++x) {
      fine_bottom[2 * x] = means[x] + half.leg * (bottom[x] - left[x] - diagonal[x]);
      fine_bottom[2 * x + 1] = means[x] + half.leg * (top[x] - left[x + 1] - diagonal[x]);
      fine_left[2 * x + 1] = means[x] + half.leg * (left[x + 1] - top[x] - diagonal[x]);
      fine_left[2 * x + 2] = (means[x] + means[x + 1]) / 2 + z.leg * left[x + 1];
      fine_diagonal[2 * x] = means[x] + z.base * diagonal[x];
      fine_diagonal[2 * x + 1] = means[x] + half.base * (diagonal[x] - left[x + 1] - top[x]);
    }
  } else {
#pragma omp simd
    for (int x = 0; x < columns; ++x) {
      fine_bottom[2 * x] = fine_bottom[2 * x + 1] = (means[x] + below[x]) / 2 + z.leg * bottom[x];
      fine_left[2 * x + 1] = means[x] + half.leg * (left[x] - bottom[x] - diagonal[x]);
      fine_left[2 * x + 2] = (means[x] + means[x + 1]) / 2 + z.leg * left[x + 1];
      fine_diagonal[2 * x] = means[x] + half.base * (diagonal[x] - left[x] - bottom[x]);
      fine_diagonal[2 * x + 1] = means[x] + z.base * diagonal[x];
    }
  }
  fine_left[0] = means[0];
  fine_left[fine.columns()] = means[columns - 1];
  for (int x = 0; y == 0 && x < fine.columns(); ++x)
    wave(PixelGrid::kTop, 0)[x] = means[x / 2] + z.leg * top[x / 2];
}

}  // namespace

void start_from_data(PixelGrid& grid, int y) {
  const int columns = grid.columns();
  for (int c = 0; c < grid.model().channels; ++c) {
    const float* row = grid.data(y, c);
    float* left = grid.sides(PixelGrid::kValues, PixelGrid::kLeft, y, c);
    runtime::vectorised([=, below = grid.data(std::min(y + 1, grid.rows() - 1), c),
                         diagonal = grid.sides(PixelGrid::kValues, PixelGrid::kDiagonal, y, c),
                         bottom = grid.sides(PixelGrid::kValues, PixelGrid::kTop, y + 1, c)] {
#pragma omp simd
      for (int x = 0; x < columns; ++x) {
        diagonal[x] = row[x];
        bottom[x] = (row[x] + below[x]) / 2;
        left[x + 1] = (row[x] + row[x + 1]) / 2;
      }
    });
    left[0] = row[0];
    left[columns] = row[columns - 1];
    if (y == 0) std::copy_n(row, columns, grid.sides(PixelGrid::kValues, PixelGrid::kTop, 0, c));
  }
}

void start_from_solution(PixelGrid& grid, int y, SideSteps impedance) {
  const auto to_waves = [&](PixelGrid::Side side, int row, float step) {
    for (int c = 0; c < grid.model().channels; ++c) {
      float* wave = grid.sides(PixelGrid::kValues, side, row, c);
      const float* flux = grid.sides(PixelGrid::kFluxes, side, row, c);
      const int columns = grid.columns();
#pragma omp simd
      for (int x = 0; x < columns; ++x) wave[x] += step * flux[x];
    }
  };
  to_waves(PixelGrid::kDiagonal, y, impedance.base);
  to_waves(PixelGrid::kLeft, y, impedance.leg);
  to_waves(PixelGrid::kTop, y + 1, impedance.leg);
}

PixelGrid coarsen(PixelGrid& fine) {
  Model model = fine.model();
  model.alpha *= 2;
  PixelGrid coarse({(fine.columns() + 1) / 2, (fine.rows() + 1) / 2}, model, fine.weighted());
  for_each_line(fine, coarse.rows(), [&](int y, int c) {
    const int below = std::min(2 * y + 1, fine.rows() - 1);
    halve(fine.data(2 * y, c), fine.data(below, c), fine.columns(), coarse.data(y, c));
    if (c > 0) return;
    coarse.pad_problem(y);
    if (fine.weighted()) halve(fine.radius(2 * y), fine.radius(below), fine.columns(), coarse.radius(y));
  });
  for (int c = 0; c < model.channels; ++c) {
    const float* inflow = &fine.inflow[c * fine.columns()];
    halve(inflow, inflow, fine.columns(), &coarse.inflow[c * coarse.columns()]);
  }
  return coarse;
}

void replace_data_by_means(PixelGrid& coarse) {
  for_each_line(coarse, coarse.rows(), [&](int y, int c) {
    const auto mean = coarse.pixel_means(y, c);
    float* data = coarse.data(y, c);
    const int columns = coarse.columns();
#pragma omp simd
    for (int x = 0; x < columns; ++x) data[x] = mean(x);
  });
}

void start_from_coarse(PixelGrid& fine, PixelGrid& coarse, int y, SideSteps impedance) {
  runtime::vectorised([&] {
    for (int c = 0; c < fine.model().channels; ++c) refine_to_waves(fine, coarse, y, c, impedance);
  });
}

}  // namespace tvdenoise::solvers
