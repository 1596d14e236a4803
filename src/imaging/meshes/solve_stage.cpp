#include "imaging/meshes/solve_stage.hpp"

#include <cmath>

#include "fem/oscillation_tree.hpp"
#include "imaging/edges/jump_set.hpp"
#include "imaging/meshes/mesh_strips.hpp"
#include "imaging/meshes/pixel_strips.hpp"
#include "mesh/bisection_tree.hpp"
#include "solvers/splitting/pixel/pixel_grid.hpp"

namespace tvdenoise::imaging {
namespace {

/// Rows above a strip: for shifted seams, and for the edge detector's filters to settle.
constexpr int kJumpSetMargin = 48;
/// Of the worst case below. At this share strips stay within the tolerance of the whole image's solution.
constexpr double kHaloShare = 0.16;
/// Sides have 32-bit numbers.
constexpr std::size_t kMostTriangles = std::size_t{1} << 29;
constexpr double kFewTrianglesPerPixel = 0.25;
/// Of a refined mesh, as a multiple of the pixel mesh's time.
constexpr double kMeshCost = 2;

/// The estimator finds what an adaptive mesh's jump set misses, so that can be choosier.
EdgeThresholds edge_thresholds(MeshKind mesh) {
  return mesh == MeshKind::adaptive ? EdgeThresholds{6, 9} : EdgeThresholds{2.7F, 4};
}

/// Closing off a strip changes its flux by at most 1, which can move a plateau of height d by 1 / (alpha d).
int halo_rows(cv::Size size, const Parameters& parameters) {
  const double reach = kHaloShare / (parameters.model.weakest_alpha() * parameters.tolerance);
  // Refined meshes end with a whole block.
  const int step = parameters.mesh == MeshKind::uniform ? mesh::kBlockSide / 2 : mesh::kBlockSide;
  return static_cast<int>(std::ceil(std::clamp<double>(reach, 1, size.height) / step)) * step;
}

/// Peak memory, like the figures in needs(), as measured with some room for the gaps between arrays.
int bytes_per_triangle(const Parameters& parameters) {
  return 40 + 30 * parameters.model.channels;
}

}  // namespace

SolveStage::SolveStage(cv::Size size, const Parameters& parameters, SolveLayers layers, SolveRecords records)
    : size_(size), parameters_(parameters), layers_(layers), records_(records) {
  if (parameters.mesh == MeshKind::uniform) {
    solver_ = std::make_unique<PixelStripSolver>(parameters);
  } else {
    solver_ = std::make_unique<MeshStripSolver>(parameters, size.height);
  }
}

bool SolveStage::needs_jump_set() const {
  return records_.jump_set != nullptr || parameters_.mesh != MeshKind::uniform;
}

StageNeeds SolveStage::needs() const {
  const int channels = parameters_.model.channels;
  StageNeeds needs{needs_jump_set() ? kJumpSetMargin : 0, halo_rows(size_, parameters_), mesh::kBlockSide};
  if (parameters_.mesh == MeshKind::uniform) {
    needs.cost = 1;
    needs.period = 4;  // the first two coarser grids
    // The grid, and the planes going out.
    needs.bytes_per_pixel =
        static_cast<double>(solvers::PixelGrid::bytes_per_pixel(channels)) + 4 * channels + 4;
  } else {
    needs.cost = kMeshCost * parameters_.effort;
    needs.period = mesh::kBlockSide;
    needs.bytes_per_pixel = 6 + 10 * channels;
    if (parameters_.mesh == MeshKind::adaptive) needs.bytes_per_pixel += fem::OscillationTree::kBytesPerPixel;
    needs.least_extra_per_pixel = kFewTrianglesPerPixel * bytes_per_triangle(parameters_);
    needs.most_extra_per_pixel = 2 * bytes_per_triangle(parameters_);
  }
  return needs;
}

int SolveStage::run(const Strip& strip, const Reporter& report) {
  StripData data{strip.halo_begin,
                 layers_.data.rows(strip.halo_begin, strip.halo_end),
                 layers_.weights.plane(strip.halo_begin, strip.halo_end),
                 layers_.noise.plane(strip.halo_begin, strip.halo_end),
                 {},
                 std::min(kMostTriangles, strip.extra_bytes / bytes_per_triangle(parameters_))};
  if (needs_jump_set()) {
    data.jump_set = detect_jump_set(data.planes, parameters_.ignorable_levels(),
                                    edge_thresholds(parameters_.mesh), data.noise);
  }
  if (records_.jump_set != nullptr)
    strip.without_halo(data.jump_set).copyTo(records_.jump_set->rowRange(strip.top, strip.bottom));
  const FinishedRows rows = solver_->solve(strip, data, report, records_.mesh);
  layers_.result.append(rows.planes);
  return layers_.result.bottom();
}

PlanesOutcome SolveStage::outcome() const {
  // The mean of the meshes' bounds holds for the mean of their solutions.
  PlanesOutcome outcome;
  const double samples = static_cast<double>(size_.width) * size_.height * parameters_.model.channels;
  for (const MeshTally& tally : solver_->tallies) {
    outcome.triangles = std::max(outcome.triangles, tally.triangles);
    outcome.iterations = std::max(outcome.iterations, tally.iterations);
    outcome.converged = outcome.converged && tally.converged;
    outcome.error_bound += (tally.gap.distance_bound(parameters_.model.alpha) + std::sqrt(tally.faded)) /
                           std::sqrt(samples) / static_cast<double>(solver_->tallies.size());
  }
  return outcome;
}

}  // namespace tvdenoise::imaging
