#include "imaging/meshes/image_marking.hpp"

#include <algorithm>
#include <atomic>
#include <optional>

#include "adapt/isosceles_estimator.hpp"
#include "fem/tile_pixels.hpp"
#include "runtime/batches.hpp"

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

/// Triangles of one shape that is not the finest, in one tile.
class LeafList {
 public:
  static constexpr int kRoom = mesh::kTileBlocks << (mesh::kFinestLevel - 1);

  [[nodiscard]] std::span<mesh::Leaf> leaves() { return std::span(leaves_).first(count_); }
  void clear() { count_ = 0; }
  void append(std::span<const mesh::Leaf> more) {
    std::ranges::copy(more, leaves_.begin() + count_);
    count_ += std::ssize(more);
  }
  void append_flagged(std::span<const mesh::Leaf> more, const std::uint8_t* flags) {
    mesh::Leaf* end = leaves_.data() + count_;
    runtime::for_each_outcome(
        std::ssize(more), [&](std::ptrdiff_t k) { return flags[k]; },
        [&](std::ptrdiff_t k) { *end++ = more[k]; }, [](std::ptrdiff_t /*k*/) {});
    count_ = end - leaves_.data();
  }

 private:
  std::ptrdiff_t count_ = 0;
  std::array<mesh::Leaf, kRoom> leaves_;
};

}  // namespace

ImageMarking::ImageMarking(const ImageDetail& detail, const Parameters& parameters) : detail_(detail) {
  const std::vector<float> levels = parameters.ignorable_levels();
  const double scale = std::max<double>(levels.front(), kLeastScaleTimesAlpha / parameters.model.alpha);
  threshold_ = static_cast<float>(kThresholdShare * scale * scale);
  plane_factors_ = {1};
  for (std::size_t c = 1; c < levels.size(); ++c)
    plane_factors_.push_back(kChromaDetail * levels.front() / levels[c]);
}

void ImageMarking::flag_large(const Group& group, const float* indicators, std::uint8_t* flags) const {
  const std::size_t count = group.leaves.size();
  if (mesh::is_finest(group.shape)) {
    std::fill_n(flags, count, 0);
  } else if (detail_.noise.empty()) {
    std::transform(indicators, indicators + count, flags,
                   [limit = threshold_](float value) { return value > limit; });
  } else {
    const std::vector<mesh::PixelPart>& parts = mesh::shapes()[group.shape].parts;
    const cv::Point inside = group.origin + parts[parts.size() / 2].pixel;
    for (std::size_t k = 0; k < count; ++k) {
      const float noise = detail_.noise.at<float>(inside + group.leaves[k].apex());
      flags[k] = static_cast<std::uint8_t>(indicators[k] > threshold_ * noise * noise);
    }
  }
}

runtime::Array<float> ImageMarking::indicators(const MeshedRegion& region, Triangles wanted) const {
  const float least_leg = wanted == Triangles::all ? 0 : mesh::shapes()[mesh::kFirstFinest - 1].leg;
  runtime::Array<float> indicators = adapt::gap_indicators(region.problem(), region.solution(), least_leg);
  const mesh::BlockMesh& mesh = region.mesh();
  mesh.for_each_tile([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      float* own = &indicators[run.first];
      std::for_each(own, own + run.count, [](float& gap) { gap *= kGapShare; });
      std::fill(own + run.count, own + run.padded(), 0.0F);
    }
    if (detail_.planes.empty()) return;
    const fem::TilePixels pixels(mesh.layout, tile, detail_.planes, plane_factors_);
    for (const mesh::Run& run : mesh.tiles[tile])
      pixels.add_oscillations(run.shape, mesh.leaves(tile, run), &indicators[run.first]);
  });
  return indicators;
}

Marked ImageMarking::mark(const mesh::BlockMesh& mesh, const runtime::Array<float>& indicators) const {
  runtime::Array<std::uint8_t> flags(indicators.size());
  std::atomic<std::size_t> count = 0;
  mesh.for_each_tile([&](int tile) {
    std::size_t in_tile = 0;
    for (const mesh::Run& run : mesh.tiles[tile]) {
      flag_large({mesh.layout.origin(tile), run.shape, mesh.leaves(tile, run)}, &indicators[run.first],
                 &flags[run.first]);
      in_tile += std::count(&flags[run.first], &flags[run.first] + run.count, 1);
    }
    count += in_tile;
  });
  return {std::move(flags), count};
}

void ImageMarking::split_tile(const mesh::BlockMesh& mesh, int tile, const Marked& marked,
                              mesh::SplitMap& splits) const {
  const cv::Point origin = mesh.layout.origin(tile);
  std::uint8_t* vertices = splits.flag(origin);
  const std::ptrdiff_t pitch = splits.pitch();
  constexpr int kHalves = 2 * mesh::kTurns;  // lists for this level and the next
  runtime::Array<LeafList> halves(kHalves + 1);
  LeafList& chosen = halves.back();
  std::array<float, LeafList::kRoom> terms;
  std::array<std::uint8_t, LeafList::kRoom> flags;
  std::optional<fem::TilePixels> pixels;
  auto run = mesh.tiles[tile].begin();
  for (int shape = 0; !mesh::is_finest(shape); ++shape) {
    chosen.clear();
    if (const std::span<const mesh::Leaf> candidates = halves[shape % kHalves].leaves();
        !candidates.empty()) {
      if (!pixels) pixels.emplace(mesh.layout, tile, detail_.planes, plane_factors_);
      std::fill_n(terms.begin(), candidates.size(), 0.0F);
      pixels->add_oscillations(shape, candidates, terms.data());
      flag_large({origin, shape, candidates}, terms.data(), flags.data());
      chosen.append_flagged(candidates, flags.data());
      halves[shape % kHalves].clear();
    }
    for (; run != mesh.tiles[tile].end() && run->shape == shape; ++run)
      chosen.append_flagged(mesh.leaves(tile, *run), &marked.flags[run->first]);

    const std::span<mesh::Leaf> moved = chosen.leaves();
    const cv::Point step = mesh::shapes()[shape].height / 2;
    for (mesh::Leaf& leaf : moved) leaf = leaf.moved(step);
    runtime::for_each_place(
        std::ssize(moved), [=](std::ptrdiff_t k) { return vertices + moved[k].y * pitch + moved[k].x; },
        [](std::ptrdiff_t /*k*/, std::uint8_t* vertex) { *vertex = 1; });
    for (const int child : mesh::children(shape)) {
      if (!mesh::is_finest(child)) halves[child % kHalves].append(moved);
    }
  }
}

void ImageMarking::split(const mesh::BlockMesh& mesh, const Marked& marked, mesh::SplitMap& splits) const {
  mesh.for_each_tile_in_turn([&](int tile) { split_tile(mesh, tile, marked, splits); });
}

}  // namespace tvdenoise::imaging
