#include "imaging/priors/voxel_prior.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/priors/ringing.hpp"

namespace tvdenoise::imaging {
namespace {

using solvers::voxel::kPlanes;
using solvers::voxel::kRows;
using solvers::voxel::VoxelSolver;

/// Blocks start at even planes and rows.
constexpr int kBlockStep = 2;

cv::Mat rows_of_voxels(const cv::Mat& voxels, cv::Range rows) {
  return voxels.empty() ? voxels : voxels(std::vector{cv::Range::all(), rows, cv::Range::all()});
}

Planes rows_of_voxels(Planes voxels, cv::Range rows) {
  for (cv::Mat& channel : voxels) channel = rows_of_voxels(channel, rows);
  return voxels;
}

Planes room_like(Planes fields) {
  for (cv::Mat& channel : fields) channel = make_like(channel);
  return fields;
}

}  // namespace

// The mean fluxes of neighbouring tetrahedra sum to at most sqrt(3) times the weight, three such steps cross
// a voxel, and the border has no flux.
double VoxelPrior::farthest_from_data() const {
  constexpr double kPerVoxelToBorder = 64;
  constexpr double kMostWeight = 10;
  const double chroma = parameters.model.alpha / parameters.model.weakest_alpha();
  return kPerVoxelToBorder * (std::ranges::min(parameters.grid.size) + 2) *
         (parameters.noise_model.varies() ? kMostWeight : 1) * chroma * chroma / parameters.model.alpha;
}

cv::Range VoxelPrior::block_rows() const {
  // Below half their halo, blocks would be all halo. At the most, it takes a twentieth of the time.
  constexpr int kMostHalos = 20;
  const int halo = parameters.halo(kRows, kBlockStep);
  return {std::max(kBlockStep, halo / 4 * 2), kMostHalos * halo};
}

double VoxelPrior::block_bytes(int rows) const {
  // Working memory is reused in pieces that do not always fit, and a grid has one more plane of faces.
  constexpr double kRoomForGaps = 1.25;
  const Zyx& size = parameters.grid.size;
  return kRoomForGaps * (std::min(size[1], rows + parameters.halo(kRows, kBlockStep)) + 1.0) *
         static_cast<double>(solvers::voxel::VoxelGrid::bytes_per_row(size[2], parameters.model.channels));
}

StageNeeds VoxelPrior::needs() const {
  const cv::Size plane = parameters.grid.plane();
  const int channels = parameters.model.channels;
  return {.below = parameters.halo(kPlanes, kBlockStep),
          .granule = kBlockStep,
          .cost = 1,
          .bytes_per_sample = 4.0 * channels,
          .least_scratch_per_sample = block_bytes(block_rows().start) / plane.area(),
          .most_scratch_per_sample = block_bytes(block_rows().end) / plane.area(),
          .fixed_bytes =
              plane.height * static_cast<double>(VoxelSolver::wall_bytes_per_row(plane.width, channels)),
          .period = kBlockStep};
}

Planes VoxelPrior::denoise(const PriorInput& whole, const Reporter& report) {
  const bool warm = whole_.has_value();
  if (warm) {
    whole_->pose(whole.data, whole.weights, parameters.model);
  } else {
    whole_.emplace(whole.data, whole.weights, parameters.model, parameters.grid.spacing);
  }
  outcome_ = whole_->solve(parameters.sweep_rule(report, warm));
  Planes means = room_like(whole.data);
  whole_->write_means(means);
  damp_ringing(whole, parameters.model, means);
  return means;
}

Planes VoxelPrior::denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) {
  const int planes = strip.bottom - strip.top;
  Planes result = room_like(input.slices(input.data, strip.top, strip.bottom));
  if (data_will_do()) {
    for (std::size_t c = 0; c < result.size(); ++c) strip.without_halo(input.data[c]).copyTo(result[c]);
    return result;
  }
  const int height = parameters.grid.size[1];
  const int halo = parameters.halo(kRows, kBlockStep);
  const double room = static_cast<double>(strip.scratch_bytes) / (strip.halo_end - strip.top);
  int step = block_rows().end;
  while (step > block_rows().start && block_bytes(step) > room) step -= kBlockStep;
  cv::Mat wall_before_rows;
  for (int top = 0, bottom = 0; top < height; top = bottom) {
    const cv::Range rows(top, std::min(height, top + step + halo));
    bottom = rows.end == height ? height : top + step;
    VoxelSolver solver(rows_of_voxels(input.data, rows), rows_of_voxels(input.weights, rows),
                       parameters.model, parameters.grid.spacing,
                       {strip.top == 0 ? cv::Mat() : wall_.rowRange(rows), wall_before_rows});
    const solvers::SolveOutcome outcome =
        solver.solve(parameters.sweep_rule(report.part(1.0 * top / height, 1.0 * bottom / height)));
    outcome_ = {std::max(outcome_.iterations, outcome.iterations), outcome_.converged && outcome.converged};
    gap_ += solver.certify(planes, bottom - top);
    Planes means = rows_of_voxels(result, {top, bottom});
    solver.write_means(means);
    if (bottom < height) wall_before_rows = solver.wall(kRows, bottom - top);
    if (strip.bottom == parameters.grid.slices()) continue;
    const cv::Mat wall = solver.wall(kPlanes, planes);
    wall_.create(height, wall.cols, wall.type());
    wall.rowRange(0, bottom - top).copyTo(wall_.rowRange(top, bottom));
  }
  damp_ringing(input, parameters.model, result);
  return result;
}

PriorOutcome VoxelPrior::outcome() const {
  const double voxels = parameters.grid.samples();
  return {outcome_, solvers::voxel::kTetrahedra * static_cast<std::size_t>(voxels),
          data_will_do()
              ? farthest_from_data()
              : gap_.distance_bound(parameters.model.alpha) / std::sqrt(voxels * parameters.model.channels)};
}

}  // namespace tvdenoise::imaging
