#include "solvers/splitting/voxel/voxel_sweeps.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "solvers/splitting/steps.hpp"
#include "solvers/splitting/voxel/voxel_wavefront.hpp"

namespace tvdenoise::solvers::voxel {
namespace {

/// A face on the border lacks one of its tetrahedra. A closed one leaves the wave as it is. An open one
/// answers with the prescribed flux, over a round trip of the given impedance.
void answer_at_open_borders(VoxelGrid& grid, HalfRow at, float round_trip) {
  if (at.z > 0 && at.y > 0) return;
  for (const Axis axis : {kPlanes, kRows}) {
    if (grid.outflow(axis, 0, at, 0) == nullptr) continue;
    for (int c = 0; c < grid.model().channels; ++c) {
      for (const int face : {0, 1}) {
        const float* flux = grid.outflow(axis, face, at, c);
        float* wave = grid.square(VoxelGrid::kValues, axis, face, at, c);
        for (int i = 0; i < grid.count(at.parity); ++i) wave[i] += round_trip * flux[i];
      }
    }
  }
}

class VoxelSweeper {
 public:
  explicit VoxelSweeper(VoxelGrid& grid)
      : grid_(grid),
        changes_(std::size_t{2} * grid.extent()[kPlanes] * grid.extent()[kRows]),
        run_length_(grid.line_length() * grid.model().channels),
        residuals_(changes_.size() * run_length_) {}

  /// See Advance. The change is that of the centres.
  double advance(int first_sweep, int sweeps, Measure measure) {
    std::vector<VoxelStep> steps;
    for (int sweep = first_sweep; sweep < first_sweep + sweeps; ++sweep)
      steps.push_back({impedance_of(grid_, sweep), impedance_of(grid_, sweep + 1)});
    wavefront(grid_.extent(), sweeps, [&](int sweep, HalfRow at) {
      visit(steps[sweep], at, sweep == sweeps - 1 ? measure : Measure::none);
    });
    const auto [planes, rows, columns] = grid_.extent();
    return std::accumulate(changes_.begin(), changes_.end(), 0.0) /
           (1.0 * planes * rows * columns * grid_.model().channels);
  }

 private:
  void visit(VoxelStep step, HalfRow at, Measure measure) {
    const std::size_t number =
        (static_cast<std::size_t>(at.z) * grid_.extent()[kRows] + at.y) * 2 + at.parity;
    if (!at.red()) answer_at_open_borders(grid_, at, 2 * step.impedance);
    changes_[number] =
        kernels_.sweep(grid_.run(at), grid_.geometry(), step, {measure, &residuals_[number * run_length_]});
    if (at.red()) answer_at_open_borders(grid_, at, step.impedance + step.next_impedance);
  }

  VoxelGrid& grid_;
  const Kernels& kernels_ = kernels();
  std::vector<float> changes_;
  std::size_t run_length_;
  runtime::Array<float> residuals_;
};

SolveOutcome iterate_on_voxels(VoxelGrid& grid, const SweepRule& rule) {
  VoxelSweeper sweeper(grid);
  return iterate(grid.model(), rule, std::bind_front(&VoxelSweeper::advance, &sweeper));
}

void settle_voxel_grid(VoxelGrid& grid, float impedance) {
  grid.add_fluxes();
  const Kernels& kernel = kernels();
  wavefront(grid.extent(), 1, [&](int /*sweep*/, HalfRow at) {
    if (!at.red()) answer_at_open_borders(grid, at, 2 * impedance);
    kernel.settle(grid.run(at), grid.geometry(), impedance);
    // The wave is then the value. (A black voxel's is half way there, which only the certificate sees.)
    if (at.red()) answer_at_open_borders(grid, at, impedance);
    prescribe_border_fluxes(grid, at);
  });
}

}  // namespace

float impedance_of(const VoxelGrid& grid, int sweep) {
  const Model& model = grid.model();
  return grid.geometry().step_factor * initial_impedance(static_cast<float>(model.weakest_alpha()), 1) *
         step_scale(model, sweep);
}

SolveOutcome sweep_voxel_grid(VoxelGrid& grid, const SweepRule& rule) {
  const SolveOutcome outcome = iterate_on_voxels(grid, rule);
  settle_voxel_grid(grid, impedance_of(grid, outcome.iterations));
  return outcome;
}

void prescribe_border_fluxes(VoxelGrid& grid, HalfRow at) {
  const int count = grid.count(at.parity);
  const int index[] = {at.z, at.y};
  const float sign = at.red() ? 1 : -1;
  for (int c = 0; c < grid.model().channels; ++c) {
    for (const int face : {0, 1}) {
      for (const Axis axis : {kPlanes, kRows}) {
        if (index[axis] > 0 && index[axis] < grid.extent()[axis] - 1) continue;
        float* first = grid.square(VoxelGrid::kFluxes, axis, face, at, c);
        if (const float* outflow = grid.outflow(axis, face, at, c)) {
          std::transform(outflow, outflow + count, first, [=](float flux) { return sign * flux; });
        } else if (index[axis] == 0) {
          std::fill_n(first, count, 0.0F);
        }
        if (index[axis] == grid.extent()[axis] - 1)
          std::fill_n(grid.next_square(VoxelGrid::kFluxes, axis, face, at, c), count, 0.0F);
      }
      const int columns = grid.extent()[kColumns];
      for (const int x : {0, columns})
        grid.square(VoxelGrid::kFluxes, kColumns, face, {at.z, at.y, x % 2}, c)[x / 2] = 0;
    }
  }
}

}  // namespace tvdenoise::solvers::voxel
