#include "imaging/priors/image_marking.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "adapt/isosceles_estimator.hpp"
#include "runtime/batches.hpp"
#include "runtime/instruction_set.hpp"

namespace tvdenoise::imaging {
namespace {

/// A triangle is split if its indicator exceeds this share of one pixel's noise variance.
constexpr double kThresholdShare = 0.23;
/// On a clean image the scale comes from alpha: TV flattens a pixel that stands out by less than 4 / alpha.
constexpr double kLeastScaleTimesAlpha = 0.25;
/// The gap overestimates the L2 error by far, and on fine triangles much of it is left-over noise, or what a
/// rough solve has left.
constexpr float kGapShare = 0.06F;
/// Of chroma's data term, in amplitude. At full weight the noise that is left in two more channels adds a
/// tenth to the triangles and nothing to the picture; at none, detail that is all colour suffers.
constexpr float kChromaDetail = 0.5F;

}  // namespace

ImageMarking::ImageMarking(const mesh::BlockLayout& layout, const ImageDetail& detail,
                           const Parameters& parameters)
    : noise_(detail.noise), trees_(detail.planes.empty() ? 0 : layout.tiles()) {
  const std::vector<float> levels = parameters.ignorable_levels();
  const double scale = std::max<double>(levels.front(), kLeastScaleTimesAlpha / parameters.model.alpha);
  threshold_ = static_cast<float>(kThresholdShare * scale * scale);
  std::vector<float> factors{1};
  for (std::size_t c = 1; c < levels.size(); ++c)
    factors.push_back(kChromaDetail * levels.front() / levels[c]);
  runtime::parallel_for(static_cast<int>(trees_.size()), [&](int tile) {
    trees_[tile] = {layout, tile, detail.planes, factors};
  });
}

void ImageMarking::flag_large(const mesh::BlockMesh& mesh, int tile, const mesh::Run& run,
                              const float* indicators, std::uint8_t* flags) const {
  if (noise_.empty()) {
    std::transform(indicators, indicators + run.padded(), flags,
                   [limit = threshold_](float value) { return value > limit; });
    return;
  }
  const std::vector<mesh::PixelPart>& parts = mesh::shapes()[run.shape].parts;
  const cv::Point inside = mesh.layout.origin(tile) + parts[parts.size() / 2].pixel;
  for (const mesh::Leaf& leaf : mesh.leaves(tile, run)) {
    const float noise = noise_.at<float>(inside + leaf.apex());
    *flags++ = static_cast<std::uint8_t>(*indicators++ > threshold_ * noise * noise);
  }
}

runtime::Array<float> ImageMarking::indicators(const MeshedRegion& region, Triangles wanted) const {
  const float least_leg = wanted == Triangles::all ? 0 : mesh::shapes()[mesh::kFirstFinest - 1].leg;
  runtime::Array<float> indicators = adapt::gap_indicators(region.problem(), region.solution(), least_leg);
  const mesh::BlockMesh& mesh = region.mesh();
  mesh.for_each_tile([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      if (run.leg < least_leg) continue;
      float* own = &indicators[run.first];
      std::for_each(own, own + run.padded(), [](float& gap) { gap *= kGapShare; });
      if (!trees_.empty()) trees_[tile].add_to(run, mesh.leaves(tile, run).data(), own);
      std::fill(own + run.count, own + run.padded(), 0.0F);
    }
  });
  return indicators;
}

Marked ImageMarking::mark(const mesh::BlockMesh& mesh, const runtime::Array<float>& indicators) const {
  runtime::Array<std::uint8_t> flags(indicators.size());
  std::atomic<std::size_t> count = 0;
  mesh.for_each_tile([&](int tile) {
    int in_tile = 0;
    runtime::vectorised([&] {
      for (const mesh::Run& run : mesh.tiles[tile]) {
        if (mesh::is_finest(run.shape)) break;
        std::uint8_t* own = &flags[run.first];
        std::fill_n(own + run.padded() - mesh::Run::kPadding, mesh::Run::kPadding, 0);
        flag_large(mesh, tile, run, &indicators[run.first], own);
        in_tile += std::accumulate(own, own + run.padded(), std::uint16_t{0}, std::plus<std::uint16_t>());
      }
    });
    count += in_tile;
  });
  return {std::move(flags), count};
}

void ImageMarking::split(const mesh::BlockMesh& mesh, const Marked& marked, mesh::SplitMap& splits) {
  mesh.for_each_tile_in_turn([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      if (mesh::is_finest(run.shape)) break;
      const cv::Point step = mesh::shapes()[run.shape].height / 2;
      runtime::for_each_set_flag(
          &marked.flags[run.first], run.padded(),
          [leaves = mesh.leaves(tile, run).data(),
           vertices = splits.flag(mesh.layout.origin(tile)) + step.y * splits.pitch() + step.x,
           pitch = splits.pitch()](std::ptrdiff_t k) {
            vertices[leaves[k].y() * pitch + leaves[k].x()] = 1;
          });
    }
  });
}

void ImageMarking::split_at_detail(const mesh::BlockMesh& mesh, mesh::SplitMap& splits) const {
  mesh.for_each_tile_in_turn([&](int tile) { trees_[tile].split_above(threshold_, noise_, splits); });
}

}  // namespace tvdenoise::imaging
