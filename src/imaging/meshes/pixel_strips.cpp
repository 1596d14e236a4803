#include "imaging/meshes/pixel_strips.hpp"

#include "adapt/isosceles_estimator.hpp"
#include "solvers/splitting/pixel/pixel_solver.hpp"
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

PixelStripSolver::PixelStripSolver(const Parameters& parameters) : parameters_(parameters) {
  tallies.resize(1);
}

FinishedRows PixelStripSolver::solve(const Strip& strip, const StripData& data, const Reporter& report,
                                     MeshRecord* record) {
  const int rows = strip.bottom - strip.top;
  solvers::PixelSolver solver(data.rows(data.planes, strip.top, strip.halo_end),
                              data.rows(data.weights, strip.top, strip.halo_end), parameters_.model,
                              std::move(seam_));
  MeshTally& tally = tallies.front();
  tally.add(solver.solve(parameters_.sweep_rule([&](double done) { report(done, {}); })));
  tally.gap += solver.certify(rows);
  tally.triangles += 2 * static_cast<std::size_t>(rows) * data.planes.front().cols;
  seam_ = solver.seam(rows);
  if (record != nullptr) record_pixel_mesh(solver.grid(), strip.top, rows, *record);
  FinishedRows finished{strip.top, solver.pixel_means(rows)};
  tally.faded += fade_.apply(finished.planes, 1, finished.planes);
  if (const int ahead = SeamFade::rows_for(strip.halo_end - strip.bottom))
    fade_.keep(solver.pixel_means(ahead, rows));
  return finished;
}

}  // namespace tvdenoise::imaging
