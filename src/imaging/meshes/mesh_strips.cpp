#include "imaging/meshes/mesh_strips.hpp"

#include "imaging/edges/pilot.hpp"
#include "imaging/meshes/image_refinement.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

using mesh::kBlockSide;

/// The first four differ at the scale of one pixel and of two, all sixteen at that of four.
cv::Point block_shift(int number) {
  const cv::Point fine(number % 2, number / 2 % 2);
  const cv::Point coarse((number / 2 + number / 4) % 2, (number + number / 2 + number / 8) % 2);
  return 5 * fine + 10 * coarse;
}

void record_block_mesh(const MeshedRegion& region, int bands, int top,
                       const runtime::Array<float>& indicators, MeshRecord& record) {
  const mesh::BlockMesh& mesh = region.mesh();
  for (int tile = 0; tile < bands * mesh.layout.tiles_in_band(); ++tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      for (int k = 0; k < run.count; ++k) {
        std::array<cv::Point, 3> corners = mesh.corners(tile, run, k);
        for (cv::Point& corner : corners) corner.y += top;
        record.add(corners, mesh.sides(run, k), region.solution().values, indicators[run.first + k]);
      }
    }
  }
}

}  // namespace

MeshStripSolver::MeshStripSolver(const Parameters& parameters, int image_rows)
    : parameters_(parameters), image_rows_(image_rows), seams_(parameters.effort) {
  tallies.resize(parameters.effort);
}

FinishedRows MeshStripSolver::solve(const Strip& strip, const StripData& data, const Reporter& report,
                                    MeshRecord* record) {
  Planes detail;
  if (parameters_.mesh == MeshKind::adaptive) {
    const std::vector<float> levels = parameters_.ignorable_levels();
    for (std::size_t c = 0; c < levels.size(); ++c)
      detail.push_back(pilot_estimate(data.planes[c], levels[c], data.noise));
  }

  FinishedRows sums{std::max(0, strip.top - kBlockSide), {}};
  for (int number = 0; number < parameters_.effort; ++number) {
    const double share = 1.0 / parameters_.effort;
    solve_shifted(number, strip, data, detail, report.part(number * share, (number + 1) * share),
                  number == 0 ? record : nullptr, sums);
  }

  if (strip.bottom == image_rows_) return sums;
  unfinished_.clear();
  for (cv::Mat& plane : sums.planes) {
    unfinished_.push_back(plane.rowRange(plane.rows - kBlockSide, plane.rows).clone());
    plane = plane.rowRange(0, plane.rows - kBlockSide);
  }
  return sums;
}

Planes MeshStripSolver::start_sums(cv::Size size) const {
  Planes sums(parameters_.model.channels);
  for (std::size_t c = 0; c < sums.size(); ++c) {
    sums[c] = runtime::make_plane(size);
    runtime::parallel_rows(size.height, size.width, [&](int begin, int end) {
      std::fill_n(sums[c].ptr<float>(begin), static_cast<std::size_t>(end - begin) * size.width, 0.0F);
    });
    if (!unfinished_.empty()) unfinished_[c].copyTo(sums[c].rowRange(0, kBlockSide));
  }
  return sums;
}

void MeshStripSolver::solve_shifted(int number, const Strip& strip, const StripData& data,
                                    const Planes& detail, const Reporter& report, MeshRecord* record,
                                    FinishedRows& sums) {
  const cv::Point shift = block_shift(number);
  const auto shifted = [&](int row) { return row == 0 || row == image_rows_ ? row : row - shift.y; };
  const int top = shifted(strip.top);
  const int end = shifted(strip.halo_end);
  const mesh::BlockLayout layout{{data.planes.front().cols, end - top}, {shift.x, top == 0 ? shift.y : 0}};
  const int bands = mesh::BlockLayout{{layout.size.width, shifted(strip.bottom) - top}, layout.shift}.bands();

  MeshSeam& seam = seams_[number];
  mesh::SplitMap splits(layout, std::move(seam.vertices));
  splits.split_at_pixels(data.rows(data.jump_set, top, end));
  splits.close();
  MeshedRegion region(data.rows(data.planes, top, end), data.rows(data.weights, top, end), parameters_.model,
                      std::move(seam.solution), data.most_triangles);
  const RefinementOutcome outcome =
      solve_and_refine(region, splits, {data.rows(detail, top, end), data.rows(data.noise, top, end)},
                       parameters_, report, record != nullptr);

  MeshTally& tally = tallies[number];
  tally.add(outcome.solve);
  tally.gap += region.certify(bands);
  tally.triangles += region.mesh().triangles_in_tiles(bands * layout.tiles_in_band());
  // Only now, so that they take memory that the solve has left.
  if (number == 0) sums.planes = start_sums({layout.size.width, strip.bottom - sums.top});
  Planes own_rows;
  for (const cv::Mat& plane : sums.planes)
    own_rows.push_back(plane.rowRange(top - sums.top, shifted(strip.bottom) - sums.top));
  const float share = 1.0F / static_cast<float>(parameters_.effort);
  region.add_pixel_means(share, 0, own_rows);
  if (seam.fade.pending()) tally.faded += seam.fade.apply(region.pixel_means_of_band(0), share, own_rows);
  if (strip.bottom < image_rows_) seam = {splits.row(bands), region.seam(bands), {}};
  if (const int rows = SeamFade::rows_for(strip.halo_end - strip.bottom)) {
    Planes ahead = region.pixel_means_of_band(bands);
    for (cv::Mat& plane : ahead) plane = plane.rowRange(0, rows);
    seam.fade.keep(std::move(ahead));
  }
  if (record != nullptr) record_block_mesh(region, bands, top, outcome.indicators, *record);
}

}  // namespace tvdenoise::imaging
