#include "solvers/splitting/voxel/voxel_solver.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/instruction_set.hpp"
#include "solvers/splitting/voxel/voxel_levels.hpp"
#include "solvers/splitting/voxel/voxel_sweeps.hpp"
#include "solvers/splitting/voxel/voxel_wavefront.hpp"

namespace tvdenoise::solvers::voxel {
namespace {

SolveOutcome solve_from_coarse_voxels(VoxelGrid& grid, const SweepRule& rule) {
  const double alpha = grid.model().weakest_alpha();
  if (rule.warm) {
    grid.return_to_waves(impedance_of(grid, 0));
  } else if (alpha < kLeastDirectAlpha && grid.extent() != Extent{1, 1, 1}) {
    VoxelGrid coarse = coarsen(grid);
    solve_from_coarse_voxels(coarse, rule.for_coarser_mesh(alpha));
    start_from_coarse(grid, coarse);
  } else {
    start_from_data(grid);
  }
  return sweep_voxel_grid(grid, rule);
}

void split_row(const float* row, float factor, int columns, float* even, float* odd) {
  runtime::vectorised([=] {
#pragma omp simd
    for (int i = 0; i < columns / 2; ++i) {
      even[i] = factor * row[2 * i];
      odd[i] = factor * row[2 * i + 1];
    }
  });
  if (columns % 2 == 1) even[columns / 2] = factor * row[columns - 1];
}

/// Calls `visit(half row, face, channel, values, outflow)` with the parts of a wall at the given index.
template <class Visit>
void for_each_wall_line(VoxelGrid& grid, Axis axis, int index, cv::Mat& wall, Visit visit) {
  for (int along = 0; along < wall.rows; ++along) {
    auto* next = wall.ptr<float>(along);
    for (const int parity : {0, 1}) {
      const HalfRow at = axis == kPlanes ? HalfRow{index, along, parity} : HalfRow{along, index, parity};
      const int count = grid.count(parity);
      for (int c = 0; c < grid.model().channels; ++c) {
        for (int face = 0; face < 2; ++face, next += 2 * count) visit(at, face, c, next, next + count);
      }
    }
  }
}

}  // namespace

VoxelSolver::VoxelSolver(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model,
                         const Spacing& spacing, Walls walls)
    : grid_({data[0].size[0], data[0].size[1], data[0].size[2]}, model, geometry_of(spacing),
            !weights.empty()),
      walls_{std::move(walls.before_planes), std::move(walls.before_rows)} {
  pose(data, weights, model);
  for (const Axis axis : {kPlanes, kRows}) {
    if (walls_[axis].empty()) continue;
    grid_.open_border(axis);
    for_each_wall_line(grid_, axis, 0, walls_[axis],
                       [&](HalfRow at, int face, int c, float*, float* outflow) {
                         std::copy_n(outflow, grid_.count(at.parity), grid_.outflow(axis, face, at, c));
                       });
  }
}

void VoxelSolver::pose(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model) {
  grid_.set_model(model.with_weights(weights));
  const Extent& extent = grid_.extent();
  const int columns = extent[kColumns];
  grid_.for_each_row(extent[kPlanes], extent[kRows], [&](int z, int y) {
    grid_.clear_problem(z, y);
    const HalfRow even{z, y, 0};
    const HalfRow odd{z, y, 1};
    for (int c = 0; c < model.channels; ++c) {
      split_row(data[c].ptr<float>(z, y), model.channel_weight[c], columns, grid_.data(even, c),
                grid_.data(odd, c));
    }
    if (grid_.weighted())
      split_row(weights.ptr<float>(z, y), kRadiusPerWeight, columns, grid_.radius(even), grid_.radius(odd));
  });
}

SolveOutcome VoxelSolver::solve(const SweepRule& rule) {
  return solve_from_coarse_voxels(grid_, rule);
}

GapSums VoxelSolver::certify(int planes, int rows) {
  for (const Axis axis : {kPlanes, kRows}) {
    for_each_wall_line(grid_, axis, 0, walls_[axis], [&](HalfRow at, int face, int c, float* values, float*) {
      std::copy_n(values, grid_.count(at.parity), grid_.square(VoxelGrid::kValues, axis, face, at, c));
    });
  }
  const Kernels& kernel = kernels();
  std::vector<GapSums> by_run(std::size_t{2} * planes * rows);
  return repair_and_measure(true, [&](int rounds) {
    wavefront(grid_.extent(), rounds + 1, [&](int round, HalfRow at) {
      if (round < rounds) {
        kernel.repair(grid_.run(at), grid_.geometry());
        prescribe_border_fluxes(grid_, at);
      } else if (at.z < planes && at.y < rows) {
        (by_run[(static_cast<std::size_t>(at.z) * rows + at.y) * 2 + at.parity] = {}) +=
            kernel.measure(grid_.run(at), grid_.geometry());
      }
    });
    GapSums sums;
    for (const GapSums& run : by_run) sums += run;
    return sums;
  });
}

void VoxelSolver::write_means(std::vector<cv::Mat>& means) {
  grid_.for_each_row(means[0].size[0], means[0].size[1], [&](int z, int y) {
    for (int c = 0; c < grid_.model().channels; ++c)
      voxel_means_of_row(grid_, z, y, c, 1 / grid_.model().channel_weight[c], means[c].ptr<float>(z, y));
  });
}

cv::Mat VoxelSolver::wall(Axis axis, int index) {
  const std::size_t bytes = wall_bytes_per_row(grid_.extent()[kColumns], grid_.model().channels);
  cv::Mat wall(grid_.extent()[1 - axis], static_cast<int>(bytes / sizeof(float)), CV_32F);
  for_each_wall_line(
      grid_, axis, index, wall, [&](HalfRow at, int face, int c, float* values, float* outflow) {
        const int count = grid_.count(at.parity);
        std::copy_n(grid_.square(VoxelGrid::kValues, axis, face, at, c), count, values);
        const float* fluxes = grid_.square(VoxelGrid::kFluxes, axis, face, at, c);
        std::transform(fluxes, fluxes + count, outflow, [&](float flux) { return at.red() ? flux : -flux; });
      });
  return wall;
}

std::size_t VoxelSolver::wall_bytes_per_row(int columns, int channels) {
  return sizeof(float) * 4 * channels * columns;
}

}  // namespace tvdenoise::solvers::voxel
