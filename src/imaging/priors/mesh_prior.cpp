#include "imaging/priors/mesh_prior.hpp"

#include "fem/oscillation_tree.hpp"
#include "imaging/edges/pilot.hpp"
#include "imaging/priors/image_refinement.hpp"

namespace tvdenoise::imaging {
namespace {

using mesh::kBlockSide;

/// Sides have 32-bit numbers.
constexpr std::size_t kMostTriangles = std::size_t{1} << 29;

/// Peak memory, like the figures in needs(), as measured with some room for the gaps between arrays.
int bytes_per_triangle(const Parameters& parameters) {
  return 40 + 30 * parameters.model.channels;
}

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

StageNeeds MeshPrior::needs() const {
  constexpr double kFewTrianglesPerPixel = 0.25;
  StageNeeds needs = margins(kBlockSide);
  needs.cost = 2 * parameters.effort;
  needs.period = kBlockSide;
  needs.bytes_per_sample = 6 + 10 * parameters.model.channels;
  if (parameters.mesh == MeshKind::adaptive) needs.bytes_per_sample += fem::OscillationTree::kBytesPerPixel;
  needs.least_scratch_per_sample = kFewTrianglesPerPixel * bytes_per_triangle(parameters);
  needs.most_scratch_per_sample = 2 * bytes_per_triangle(parameters);
  return needs;
}

MeshPrior::Landmarks MeshPrior::find_landmarks(const Strip& strip, const PriorInput& input) const {
  Landmarks landmarks{find_jump_set(strip, input), {}};
  const std::vector<float> levels = parameters.ignorable_levels();
  for (std::size_t c = 0; c < levels.size() && parameters.mesh == MeshKind::adaptive; ++c)
    landmarks.detail.push_back(pilot_estimate(input.data[c], levels[c], input.noise));
  return landmarks;
}

Planes MeshPrior::denoise(const PriorInput& whole, const Reporter& report) {
  const int rows = parameters.grid.slices();
  const bool warm = !whole_.empty();
  const Landmarks landmarks = warm ? Landmarks{} : find_landmarks({0, rows, 0, rows}, whole);
  const double share = 1.0 / parameters.effort;
  Planes sums = start_sums(rows);
  tallies_.assign(parameters.effort, {});
  for (int number = 0; number < parameters.effort; ++number) {
    const Reporter part = report.part(number * share, (number + 1) * share);
    if (warm) {
      whole_[number].pose(whole.data, whole.weights, parameters.model);
      tallies_[number].add(whole_[number].solve(parameters.sweep_rule(part, true)));
    } else {
      mesh::SplitMap splits({parameters.grid.plane(), block_shift(number)}, {});
      splits.split_at_pixels(landmarks.jump_set);
      splits.close();
      whole_.emplace_back(whole.data, whole.weights, parameters.model, solvers::Seam{}, kMostTriangles);
      tallies_[number].add(
          solve_and_refine(whole_.back(), splits, {landmarks.detail, whole.noise}, parameters, part, false)
              .solve);
    }
    const mesh::BlockMesh& mesh = whole_[number].mesh();
    tallies_[number].triangles = mesh.triangles_in_tiles(mesh.layout.tiles());
    whole_[number].add_pixel_means(static_cast<float>(share), 0, sums);
  }
  return sums;
}

Planes MeshPrior::denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) {
  tallies_.resize(parameters.effort);
  seams_.resize(parameters.effort);
  const Landmarks landmarks = find_landmarks(strip, input);
  Planes sums;
  for (int number = 0; number < parameters.effort; ++number) {
    const double share = 1.0 / parameters.effort;
    solve_shifted(number, strip, input, landmarks, report.part(number * share, (number + 1) * share), sums);
  }
  if (strip.bottom == parameters.grid.slices()) return sums;
  const int finished = sums.front().rows - kBlockSide;
  unfinished_ = slices_of(sums, finished, finished + kBlockSide);
  for (cv::Mat& plane : unfinished_) plane = plane.clone();
  return slices_of(sums, 0, finished);
}

Planes MeshPrior::start_sums(int rows) const {
  Planes sums(parameters.model.channels);
  for (std::size_t c = 0; c < sums.size(); ++c) {
    sums[c] = make_field({1, rows, parameters.grid.size[2]}, 2);
    for_each_row(sums[c], [&](const Zyx& at) { std::fill_n(sample_at(sums[c], at), sums[c].cols, 0.0F); });
    if (!unfinished_.empty()) unfinished_[c].copyTo(sums[c].rowRange(0, kBlockSide));
  }
  return sums;
}

void MeshPrior::solve_shifted(int number, const Strip& strip, const PriorInput& input,
                              const Landmarks& landmarks, const Reporter& report, Planes& sums) {
  const int image_rows = parameters.grid.slices();
  const int sums_top = std::max(0, strip.top - kBlockSide);
  MeshRecord* const record = number == 0 ? records_.mesh : nullptr;
  const cv::Point shift = block_shift(number);
  const auto shifted = [&](int row) { return row == 0 || row == image_rows ? row : row - shift.y; };
  const int top = shifted(strip.top);
  const int end = shifted(strip.halo_end);
  const mesh::BlockLayout layout{{parameters.grid.size[2], end - top}, {shift.x, top == 0 ? shift.y : 0}};
  const int bands = mesh::BlockLayout{{layout.size.width, shifted(strip.bottom) - top}, layout.shift}.bands();

  MeshSeam& seam = seams_[number];
  mesh::SplitMap splits(layout, std::move(seam.vertices));
  splits.split_at_pixels(input.slices(landmarks.jump_set, top, end));
  splits.close();
  MeshedRegion region(input.slices(input.data, top, end), input.slices(input.weights, top, end),
                      parameters.model, std::move(seam.solution),
                      std::min(kMostTriangles, strip.scratch_bytes / bytes_per_triangle(parameters)));
  const RefinementOutcome outcome = solve_and_refine(
      region, splits, {input.slices(landmarks.detail, top, end), input.slices(input.noise, top, end)},
      parameters, report, record != nullptr);

  MeshTally& tally = tallies_[number];
  tally.add(outcome.solve);
  tally.gap += region.certify(bands);
  tally.triangles += region.mesh().triangles_in_tiles(bands * layout.tiles_in_band());
  // Only now, so that they take memory that the solve has left.
  if (number == 0) sums = start_sums(strip.bottom - sums_top);
  Planes own_rows = slices_of(sums, top - sums_top, shifted(strip.bottom) - sums_top);
  const float share = 1.0F / static_cast<float>(parameters.effort);
  region.add_pixel_means(share, 0, own_rows);
  if (seam.fade.pending()) tally.faded += seam.fade.apply(region.pixel_means_of_band(0), share, own_rows);
  if (strip.bottom < image_rows) seam = {splits.row(bands), region.seam(bands), {}};
  if (const int rows = SeamFade::rows_for(strip.halo_end - strip.bottom))
    seam.fade.keep(slices_of(region.pixel_means_of_band(bands), 0, rows));
  if (record != nullptr) record_block_mesh(region, bands, top, outcome.indicators, *record);
}

}  // namespace tvdenoise::imaging
