#include "imaging/restoration/deblurring_tiles.hpp"

#include <limits>

#include "imaging/restoration/deconvolution.hpp"

namespace tvdenoise::imaging {

DeblurringTiles::DeblurringTiles(const BlurModel& model, const Parameters& parameters, bool texture)
    : model_(model), parameters_(parameters), texture_(texture) {
  outcome.error_bound = std::numeric_limits<double>::quiet_NaN();
}

int DeblurringTiles::least_core(int axis) const {
  return 2 * model_.spread.halo[axis];  // a narrower tile would be mostly halo
}

double DeblurringTiles::bytes_per_sample() const {
  // For each channel: the splitting's four fields, and the priors, as measured.
  constexpr double kSplitting = 16;
  constexpr double kPixels = 44;
  constexpr double kVoxels = 130;
  constexpr double kEachMesh = 110;
  constexpr double kPatches = 28;
  double each = kSplitting + (parameters_.grid.axes == 3 ? kVoxels : kPixels) + (texture_ ? kPatches : 0);
  if (parameters_.mesh != MeshKind::uniform && !texture_) each += kEachMesh * parameters_.effort;
  const int channels = parameters_.model.channels;
  return each * channels + BlurredData::bytes_per_sample(channels, model_.spread);
}

double DeblurringTiles::least_bytes_per_slice() const {
  const Grid& grid = parameters_.grid;
  Zyx tile = grid.size;
  for (int axis = 0; axis < 3; ++axis)
    tile[axis] = std::min(tile[axis], least_core(axis) + 2 * model_.spread.halo[axis]);
  Zyx unknown = BlurredData::unknown_size(tile, model_.spread);
  unknown[grid.first_axis()] = 1;
  constexpr double kRoundingOfLength = 1.1;
  return kRoundingOfLength * Grid{unknown}.samples() * bytes_per_sample();
}

StageNeeds DeblurringTiles::needs() const {
  const Grid& grid = parameters_.grid;
  const int halo = model_.spread.halo[grid.first_axis()];
  const double scratch = least_bytes_per_slice() * grid.slices() / grid.samples();
  const double patch_tiles = texture_ ? make_patch_prior(parameters_)->needs().fixed_bytes : 0;
  return {.above = halo,
          .below = halo,
          .cost = 50,
          .bytes_per_sample = 4.0 * parameters_.model.channels,
          .least_scratch_per_sample = scratch,
          .most_scratch_per_sample = scratch,
          .fixed_bytes = 2 * model_.spread.reach[grid.first_axis()] * least_bytes_per_slice() + patch_tiles};
}

Zyx DeblurringTiles::tile_counts(const Zyx& size, double bytes) const {
  // Larger tiles save little on their halos, and lose the cache.
  const double ample = parameters_.grid.axes == 2 ? 1.2e6 : 5e6;
  const double most = std::min(ample, bytes / bytes_per_sample());
  for (Zyx counts{1, 1, 1};;) {
    Zyx tile = size;
    int widest = -1;
    for (int axis = parameters_.grid.first_axis() + 1; axis < 3; ++axis) {
      const int core = (size[axis] + counts[axis] - 1) / counts[axis];
      tile[axis] = std::min(size[axis], core + std::min(counts[axis] - 1, 2) * model_.spread.halo[axis]);
      if (core > least_core(axis) && (widest < 0 || tile[axis] > tile[widest])) widest = axis;
    }
    if (widest < 0 || Grid{BlurredData::unknown_size(tile, model_.spread)}.samples() <= most) return counts;
    ++counts[widest];
  }
}

Planes DeblurringTiles::deblur_strip(const Strip& strip, const Excerpt& excerpt, const Reporter& report) {
  const Grid& grid = parameters_.grid;
  const int first = grid.first_axis();
  const Zyx size = size_of(excerpt.data.front());
  const Zyx counts = tile_counts(size, static_cast<double>(strip.scratch_bytes) +
                                           2 * model_.spread.reach[first] * least_bytes_per_slice());
  Zyx own = size;
  own[first] = strip.bottom - strip.top;
  Planes result(excerpt.data.size());
  for (cv::Mat& plane : result) plane = make_field(own, grid.axes);

  const int tiles = counts[1] * counts[2];
  for (int number = 0; number < tiles; ++number) {
    const Zyx place{0, number / counts[2], number % counts[2]};
    Box core{{}, own};   // in the result
    Box tile{{}, size};  // in the excerpt
    Box kept{{}, own};   // in the tile
    kept.begin[first] = strip.own().start;
    kept.end[first] = strip.own().end;
    for (int axis = first + 1; axis < 3; ++axis) {
      core.begin[axis] = static_cast<int>(std::int64_t{size[axis]} * place[axis] / counts[axis]);
      core.end[axis] = static_cast<int>(std::int64_t{size[axis]} * (place[axis] + 1) / counts[axis]);
      tile.begin[axis] = std::max(0, core.begin[axis] - model_.spread.halo[axis]);
      tile.end[axis] = std::min(size[axis], core.end[axis] + model_.spread.halo[axis]);
      kept.begin[axis] = core.begin[axis] - tile.begin[axis];
      kept.end[axis] = core.end[axis] - tile.begin[axis];
    }
    Excerpt part{excerpt.data, part_of(excerpt.holes, tile), part_of(excerpt.noise, tile)};
    for (cv::Mat& plane : part.data) plane = part_of(plane, tile);
    const Planes sharp = deblur(part, model_, parameters_, texture_, outcome,
                                report.part(1.0 * number / tiles, (number + 1.0) / tiles));
    for (std::size_t c = 0; c < sharp.size(); ++c) part_of(sharp[c], kept).copyTo(part_of(result[c], core));
  }
  return result;
}

}  // namespace tvdenoise::imaging
