#include "imaging/volumes/solve_slab_stage.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/volumes/voxels.hpp"

namespace tvdenoise::imaging {
namespace {

using solvers::voxel::VoxelSolver;

/// The mean fluxes of neighbouring tetrahedra sum to at most sqrt(3) times the weight, three such steps cross
/// a voxel, and the border has no flux. So no mean of the minimiser lies further from the data than this.
double farthest_from_data(const Parameters& parameters, Extent extent) {
  constexpr double kPerVoxelToBorder = 64;
  constexpr double kMostWeight = 10;
  const double chroma = parameters.model.alpha / parameters.model.weakest_alpha();
  return kPerVoxelToBorder * (std::ranges::min(extent) + 2) *
         (parameters.noise_model.varies() ? kMostWeight : 1) * chroma * chroma / parameters.model.alpha;
}

cv::Mat rows_of_voxels(const cv::Mat& voxels, cv::Range rows) {
  return voxels.empty() ? voxels : voxels(std::vector{cv::Range::all(), rows, cv::Range::all()});
}

}  // namespace

SolveSlabStage::SolveSlabStage(VolumeFlow& flow)
    : SlabStage(flow), states_(flow.bands.size()), block_rows_(flow.stack.size().height) {
  for (std::size_t b = 0; b < states_.size(); ++b) {
    const Parameters& parameters = flow.bands[b].parameters();
    const double distance = farthest_from_data(parameters, flow.stack.extent());
    if (distance <= parameters.tolerance) states_[b].data_distance = distance;
  }
}

int SolveSlabStage::halo(int axis) const {
  // Closing off a block changes its flux by at most 1, which can move a plateau of depth d by 1 / (alpha d).
  // At this share of that, blocks stay within the tolerance of the whole volume's solution.
  constexpr double kShareOfWorstCase = 0.16;
  constexpr double kLeastHalo = 6;
  double halo = kLeastHalo;
  for (const BandFlow& flow : flow_.bands) {
    const Parameters& parameters = flow.parameters();
    halo = std::max(halo, kShareOfWorstCase / (parameters.model.weakest_alpha() * parameters.tolerance *
                                               flow_.stack.spacing()[axis]));
  }
  return 2 * static_cast<int>(std::ceil(std::min<double>(halo, flow_.stack.extent()[axis]) / 2));
}

double SolveSlabStage::block_bytes(int planes, int rows) const {
  const int columns = flow_.stack.size().width;
  const std::size_t less_trend = sizeof(float) * columns * flow_.channels();
  return (planes + 1.0) * (rows + 1.0) *
         static_cast<double>(solvers::voxel::VoxelGrid::bytes_per_row(columns, flow_.channels()) +
                             less_trend);
}

StageNeeds SolveSlabStage::needs() const {
  const cv::Size size = flow_.stack.size();
  const std::size_t walls =
      flow_.bands.size() * size.height * VoxelSolver::wall_bytes_per_row(size.width, flow_.channels());
  return {.below = halo(0), .granule = 2, .cost = 1, .fixed_bytes = static_cast<double>(walls), .period = 2};
}

void SolveSlabStage::solve_band(const BandFlow& flow, BandState& state, const Strip& slab, Planes& result,
                                const Reporter& report) const {
  const Parameters& parameters = flow.parameters();
  const cv::Size size = flow_.stack.size();
  const Planes data = as_voxels(flow.data.rows(slab.top, slab.halo_end), size);
  const Planes trend = as_voxels(flow.trend.rows(slab.top, slab.halo_end), size);
  const cv::Mat weights = as_voxels(flow.weights.plane(slab.top, slab.halo_end), size);
  const int planes = slab.bottom - slab.top;
  const int row_halo = halo(1);
  cv::Mat wall_before_rows;
  for (int top = 0, bottom = 0; top < size.height; top = bottom) {
    const cv::Range rows(top, std::min(size.height, top + block_rows_ + row_halo));
    bottom = rows.end == size.height ? rows.end : top + block_rows_;
    Planes target(data.size());
    Planes means(data.size());
    for (std::size_t c = 0; c < data.size(); ++c) {
      if (trend.empty()) {
        target[c] = rows_of_voxels(data[c], rows);
      } else {
        cv::scaleAdd(rows_of_voxels(trend[c], rows), -parameters.trend, rows_of_voxels(data[c], rows),
                     target[c]);
      }
      means[c] = rows_of_voxels(result[c], {top, bottom});
    }
    VoxelSolver solver(target, rows_of_voxels(weights, rows), parameters.model, flow_.stack.spacing(),
                       {slab.top == 0 ? cv::Mat() : state.wall.rowRange(rows), wall_before_rows});
    const Reporter part = report.part(1.0 * top / size.height, 1.0 * bottom / size.height);
    const solvers::SolveOutcome outcome = solver.solve(parameters.sweep_rule(part));
    state.outcome = {std::max(state.outcome.iterations, outcome.iterations),
                     state.outcome.converged && outcome.converged};
    state.gap += solver.certify(planes, bottom - top);
    solver.write_means(means);
    if (bottom < size.height) wall_before_rows = solver.wall(solvers::voxel::kRows, bottom - top);
    if (slab.bottom == flow_.stack.planes()) continue;
    const cv::Mat wall = solver.wall(solvers::voxel::kPlanes, planes);
    state.wall.create(size.height, wall.cols, wall.type());
    wall.rowRange(0, bottom - top).copyTo(state.wall.rowRange(top, bottom));
  }
  const Planes own_trend = as_voxels(flow.trend.rows(slab.top, slab.bottom), size);
  for (std::size_t c = 0; c < trend.size(); ++c)
    cv::scaleAdd(own_trend[c], parameters.trend, result[c], result[c]);
}

int SolveSlabStage::run(const Strip& slab, const Reporter& report) {
  const cv::Size size = flow_.stack.size();
  const auto count = static_cast<double>(states_.size());
  for (std::size_t b = 0; b < states_.size(); ++b) {
    const BandFlow& flow = flow_.bands[b];
    Planes result;
    for (const cv::Mat& data : flow.data.rows(slab.top, slab.bottom)) {
      result.push_back(runtime::make_plane(data.size()));
      if (states_[b].data_distance) data.copyTo(result.back());
    }
    Planes voxels = as_voxels(result, size);
    if (!states_[b].data_distance)
      solve_band(flow, states_[b], slab, voxels, report.part(b / count, (b + 1) / count));
    flow.solved.append(std::move(result));
  }
  return slab.bottom;
}

SolveSlabStage::Outcome SolveSlabStage::outcome(std::size_t band) const {
  const BandState& state = states_[band];
  const solvers::Model& model = flow_.bands[band].parameters().model;
  const double samples = 1.0 * flow_.stack.planes() * flow_.stack.size().area() * model.channels;
  return {state.outcome,
          state.data_distance.value_or(state.gap.distance_bound(model.alpha) / std::sqrt(samples))};
}

}  // namespace tvdenoise::imaging
