#include "imaging/priors/pixel_prior.hpp"

#include "adapt/isosceles_estimator.hpp"
#include "solvers/splitting/pixel/pixel_triangles.hpp"

namespace tvdenoise::imaging {
namespace {

void record_pixel_mesh(solvers::PixelGrid& grid, int top, int rows, MeshRecord& record) {
  const solvers::PixelTriangles triangles(grid, std::min(rows + 1, grid.rows()));
  const runtime::Array<float> indicators = adapt::gap_indicators(triangles.problem, triangles.solution);
  for (int t = 0; t < 2 * rows * grid.columns(); ++t) {
    std::array<cv::Point, 3> corners;
    for (int i = 0; i < 3; ++i) {
      const mesh::Point corner = triangles.triangulation.corners(t)[i];
      corners[i] = cv::Point2d(corner.x, corner.y + top);
    }
    record.add(corners, triangles.sides(t), triangles.solution.values,
               indicators[triangles.coloured.triangle_numbers[t]]);
  }
}

}  // namespace

StageNeeds PixelPrior::needs() const {
  const int channels = parameters.model.channels;
  StageNeeds needs = margins(mesh::kBlockSide / 2);
  needs.cost = 1;
  needs.period = 4;  // the first two coarser grids
  // The grid, and the planes going out.
  needs.bytes_per_sample =
      static_cast<double>(solvers::PixelGrid::bytes_per_pixel(channels)) + 4 * channels + 4;
  return needs;
}

Planes PixelPrior::denoise(const PriorInput& whole, const Reporter& report) {
  const bool warm = whole_.has_value();
  if (warm) {
    whole_->pose(whole.data, whole.weights, parameters.model);
  } else {
    whole_.emplace(whole.data, whole.weights, parameters.model);
  }
  tallies_ = {{.triangles = 2 * whole.data.front().total()}};
  tallies_.front().add(whole_->solve(parameters.sweep_rule(report, warm)));
  return whole_->pixel_means(parameters.grid.slices());
}

Planes PixelPrior::denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) {
  find_jump_set(strip, input);
  const int rows = strip.bottom - strip.top;
  solvers::PixelSolver solver(input.slices(input.data, strip.top, strip.halo_end),
                              input.slices(input.weights, strip.top, strip.halo_end), parameters.model,
                              std::move(seam_));
  tallies_.resize(1);
  MeshTally& tally = tallies_.front();
  tally.add(solver.solve(parameters.sweep_rule(report)));
  tally.gap += solver.certify(rows);
  tally.triangles += 2 * static_cast<std::size_t>(rows) * parameters.grid.size[2];
  seam_ = solver.seam(rows);
  if (records_.mesh != nullptr) record_pixel_mesh(solver.grid(), strip.top, rows, *records_.mesh);
  Planes finished = solver.pixel_means(rows);
  tally.faded += fade_.apply(finished, 1, finished);
  if (const int ahead = SeamFade::rows_for(strip.halo_end - strip.bottom))
    fade_.keep(solver.pixel_means(ahead, rows));
  return finished;
}

}  // namespace tvdenoise::imaging
