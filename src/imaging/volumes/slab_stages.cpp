#include "imaging/volumes/slab_stages.hpp"

#include <algorithm>
#include <numeric>
#include <opencv2/core.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/patches/local_means.hpp"
#include "imaging/patches/passes.hpp"
#include "imaging/patches/patch_filter.hpp"
#include "imaging/stages/image_run.hpp"
#include "imaging/volumes/voxel_filters.hpp"
#include "runtime/caller_scope.hpp"

namespace tvdenoise::imaging {
namespace {

/// The filter's full reach is over twice this, but what lies further off changes a voxel by next to nothing.
constexpr int kCubeFilterMargin = 14;
constexpr double kCubeFilterTileBytes = 40 << 20;

/// The slab's own planes, counted from the start of its halo.
cv::Range own_planes(const Strip& slab) {
  return {slab.top - slab.halo_begin, slab.bottom - slab.halo_begin};
}

Planes voxels_with_halo(const Layer& layer, const Strip& slab, cv::Size size) {
  return as_voxels(layer.rows(slab.halo_begin, slab.halo_end), size);
}

/// What the stages make of one slab of a band's planes.
struct SlabOfBand {
  SlabOfBand(const VolumeBand& band, Extent extent) {
    for (int c = 0; c < band.count(); ++c) data.push_back(make_voxels(extent));
    if (band.has_holes) (holes = make_voxels(extent, CV_8U)) = 0;
    if (band.noise_varies()) noise_factor = make_voxels(extent);
  }

  void take(int z, const VolumeBand& band, const CheckedPlane& plane, const ImagePlanes& source) const {
    const Planes values = source.read({{}, source.size()});
    for (int c = 0; c < band.count(); ++c) values[c].copyTo(plane_of_voxels(data[c], z));
    if (band.noise_varies())
      band.noise_factor(plane, source, values.front()).copyTo(plane_of_voxels(noise_factor, z));
  }

  Planes data;
  cv::Mat holes;
  cv::Mat noise_factor;
};

void append_voxels(Layer& layer, Planes voxels) {
  if (voxels.empty() || voxels.front().empty()) return;
  for (cv::Mat& channel : voxels) channel = as_long_rows(channel);
  layer.append(std::move(voxels));
}

cv::Mat weights_of_slab(const BandFlow& flow, const Strip& slab, const CheckedStack& stack) {
  const Parameters& parameters = flow.parameters();
  const cv::Mat factor = as_voxels(flow.noise_factor.plane(slab.top, slab.bottom), stack.size());
  const cv::Mat slopes =
      voxel_slopes(voxels_with_halo(flow.data, slab, stack.size()), own_planes(slab),
                   parameters.edge_weight > 0 ? parameters.noise : NoiseLevels{}, stack.spacing());
  cv::Mat weights = voxel_weights(slopes, parameters.edge_weight, factor);
  // As in cut_off_holes(): what touches no valid voxel cannot hold back the rim.
  if (flow.cuts_off_holes)
    as_long_rows(weights).setTo(solvers::kCuttingWeight, flow.rings.plane(slab.top, slab.bottom) > 1);
  return weights;
}

}  // namespace

BandFlow::BandFlow(const VolumeBand& of_volume, const Options& options, Pipeline& pipeline)
    : band(of_volume),
      cuts_off_holes(band.has_holes && !options.fill),
      read(pipeline.add_layer()),
      holes(pipeline.add_layer()),
      noise_factor(pipeline.add_layer()),
      data(band.has_holes ? pipeline.add_layer() : read),
      rings(pipeline.add_layer()),
      weights(pipeline.add_layer()),
      trend(pipeline.add_layer()),
      solved(pipeline.add_layer()),
      result(options.texture ? pipeline.add_layer() : solved) {}

double BandFlow::layer_bytes() const {
  const int of_each_channel =
      2 + (band.has_holes ? 1 : 0) + (parameters().trend > 0 ? 1 : 0) + (&result != &solved ? 1 : 0);
  const int of_all = (band.noise_varies() ? 1 : 0) + (weighted() ? 1 : 0);
  return 1.0 * sizeof(float) * (of_each_channel * band.count() + of_all) + (band.has_holes ? 2 : 0);
}

int VolumeFlow::channels() const {
  return bands.front().band.count();
}

StageNeeds ReadSlabStage::needs() const {
  const CheckedPlane& plane = flow_.stack.first();
  const int per_sample = (plane.options.mask.empty() ? 0 : 1) + (plane.options.despike ? 1 : 0);
  StageNeeds needs{
      .cost = 0.05,
      .bytes_per_pixel = static_cast<double>(plane.image.elemSize()) + per_sample * plane.image.channels()};
  for (const BandFlow& flow : flow_.bands) needs.bytes_per_pixel += flow.layer_bytes();
  // A layer is copied as it grows.
  needs.most_extra_per_pixel = 2.0 * sizeof(float) * flow_.channels();
  return needs;
}

int ReadSlabStage::run(const Strip& slab, const Reporter& report) {
  const cv::Size size = flow_.stack.size();
  std::vector<SlabOfBand> slabs;
  slabs.reserve(flow_.bands.size());
  for (const BandFlow& flow : flow_.bands)
    slabs.emplace_back(flow.band, Extent{slab.bottom - slab.top, size.height, size.width});
  for (int z = slab.top; z < slab.bottom; ++z) {
    report(1.0 * (z - slab.top) / (slab.bottom - slab.top));
    CheckedPlane plane = flow_.stack.read(z);
    for (cv::Mat* kept : {&plane.image, &plane.options.mask}) *kept = kept->clone();
    PendingPlane& pending = flow_.pending.emplace_back(PendingPlane{plane.image, {}});
    for (std::size_t b = 0; b < slabs.size(); ++b) {
      const VolumeBand& band = flow_.bands[b].band;
      const ImagePlanes& source = pending.bands.emplace_back(band.planes_of(plane));
      if (const cv::Mat holes = source.holes({{}, size}); !holes.empty() && band.has_holes)
        holes.copyTo(plane_of_voxels(slabs[b].holes, z - slab.top));
      if (band.nearest_valid(z) == z) slabs[b].take(z - slab.top, band, plane, source);
    }
    // A plane without a valid sample has nothing to fill its holes from.
    for (std::size_t b = 0; b < slabs.size(); ++b) {
      const VolumeBand& band = flow_.bands[b].band;
      if (band.nearest_valid(z) == z) continue;
      const CheckedPlane other = flow_.stack.read(band.nearest_valid(z));
      slabs[b].take(z - slab.top, band, other, band.planes_of(other));
    }
  }
  for (std::size_t b = 0; b < slabs.size(); ++b) {
    append_voxels(flow_.bands[b].read, std::move(slabs[b].data));
    append_voxels(flow_.bands[b].holes, {slabs[b].holes});
    append_voxels(flow_.bands[b].noise_factor, {slabs[b].noise_factor});
  }
  return slab.bottom;
}

StageNeeds FillSlabStage::needs() const {
  return {.above = kVoxelFillRings,
          .below = kVoxelFillRings,
          .cost = 0.1,
          .most_extra_per_pixel = 2.0 * sizeof(float) * flow_.channels() + 2};
}

int FillSlabStage::run(const Strip& slab, const Reporter& /*report*/) {
  for (BandFlow& flow : flow_.bands) {
    if (!flow.band.has_holes) continue;
    Planes data = voxels_with_halo(flow.read, slab, flow_.stack.size());
    for (cv::Mat& channel : data) {
      const cv::Mat copy = make_voxels(extent_of(channel));
      std::exchange(channel, copy).copyTo(copy);
    }
    cv::Mat rings = voxels_with_halo(flow.holes, slab, flow_.stack.size()).front().clone();
    fill_rims_of_holes(data, rings);
    for (cv::Mat& channel : data) channel = slab.without_halo(as_long_rows(channel));
    flow.data.append(std::move(data));
    flow.rings.append({slab.without_halo(as_long_rows(rings))});
  }
  return slab.bottom;
}

StageNeeds SteerSlabStage::needs() const {
  const auto has_trend = [](const BandFlow& flow) { return flow.parameters().trend > 0; };
  const int reach = std::ranges::any_of(flow_.bands, has_trend) ? kVoxelTrendReach : kVoxelWeightReach;
  return {.above = reach, .below = reach, .cost = 0.1, .most_extra_per_pixel = 2.0 * sizeof(float)};
}

int SteerSlabStage::run(const Strip& slab, const Reporter& /*report*/) {
  for (BandFlow& flow : flow_.bands) {
    if (flow.weighted()) append_voxels(flow.weights, {weights_of_slab(flow, slab, flow_.stack)});
    if (flow.parameters().trend == 0) continue;
    Planes trend = voxels_with_halo(flow.data, slab, flow_.stack.size());
    for (cv::Mat& channel : trend)
      channel = blurred_voxels(channel, own_planes(slab), kVoxelTrendWidth, flow_.stack.spacing());
    append_voxels(flow.trend, std::move(trend));
  }
  return slab.bottom;
}

StageNeeds TextureSlabStage::needs() const {
  int period = 1;
  for (const patches::Pass& pass : patches::cube_passes()) period = std::lcm(period, pass.spacing);
  return {.above = kCubeFilterMargin,
          .below = kCubeFilterMargin,
          .cost = 3,
          .most_extra_per_pixel = static_cast<double>(patch_bytes_per_sample(flow_.channels())),
          .fixed_bytes = kCubeFilterTileBytes,
          .period = period};
}

int TextureSlabStage::run(const Strip& slab, const Reporter& report) {
  const cv::Size size = flow_.stack.size();
  const auto count = static_cast<double>(flow_.bands.size());
  for (std::size_t b = 0; b < flow_.bands.size(); ++b) {
    BandFlow& flow = flow_.bands[b];
    const NoiseLevels& noise = flow.parameters().noise;
    PatchProblem problem;
    problem.noisy = voxels_with_halo(flow.data, slab, size);
    problem.guide = voxels_with_halo(flow.solved, slab, size);
    problem.noise = {{noise.luma, noise.luma_shape}};
    problem.noise.resize(flow.band.count(), {noise.chroma, noise.chroma_shape});
    problem.noise_factor = voxels_with_halo(flow.noise_factor, slab, size);
    problem.strength = flow.parameters().strength;
    problem.origin = {slab.halo_begin, 0, 0};
    const cv::Range own = own_planes(slab);
    Planes filtered = filter_patches(problem, {{own.start, 0, 0}, {own.end, size.height, size.width}},
                                     report.part(b / count, (b + 1) / count));
    for (cv::Mat& channel : filtered) {
      const cv::Mat continuous = make_voxels(extent_of(channel));
      std::exchange(channel, continuous).copyTo(continuous);
    }
    for (std::size_t c = 0; c < filtered.size() && !problem.noise_factor.empty(); ++c) {
      for (int z = 0; z < own.size(); ++z) {
        const cv::Mat plane = plane_of_voxels(filtered[c], z);
        with_local_means_of(plane_of_voxels(problem.noisy[c], own.start + z), plane).copyTo(plane);
      }
    }
    append_voxels(flow.result, std::move(filtered));
  }
  return slab.bottom;
}

StageNeeds WriteSlabStage::needs() const {
  return {.cost = 0.05};
}

int WriteSlabStage::run(const Strip& slab, const Reporter& report) {
  const Options& options = flow_.stack.options();
  for (int z = slab.top; z < slab.bottom; ++z, flow_.pending.pop_front()) {
    report(1.0 * (z - slab.top) / (slab.bottom - slab.top));
    const PendingPlane& plane = flow_.pending.front();
    cv::Mat output(plane.image.size(), output_type(plane.image, options));
    if (options.opacity_channel) copy_channel(plane.image, *options.opacity_channel, output);
    for (std::size_t b = 0; b < flow_.bands.size(); ++b) {
      Planes values = flow_.bands[b].result.rows(z, z + 1);
      for (cv::Mat& channel : values) channel = channel.reshape(1, output.rows);
      flow_.bands[b].change += plane.bands[b].write(values, 0, output);
    }
    const runtime::CallerScope as_caller;
    write_(z, output);
  }
  return slab.bottom;
}

}  // namespace tvdenoise::imaging
