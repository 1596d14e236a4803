#include "imaging/patches/pass_sums.hpp"

#include <algorithm>
#include <utility>

#include "runtime/parallel.hpp"

namespace tvdenoise::imaging::patches {
namespace {

/// References along each side of a tile: its arrays then fit the second-level cache.
constexpr int kSquaresAlongTile = 12;
constexpr int kCubesAlongTile = 6;
/// Tiles are filtered in batches, and then added up in their order. A batch is long enough to keep the
/// threads evenly busy, and short enough to report progress several times a second.
constexpr int kTilesForThread = 16;
constexpr int kMostTilesAtOnce = 32;
/// u joins the average as if it had this many times less noise than g. That counts only at a quiet sample
/// whose patches all reach into far noisier parts.
constexpr float kTvWeight = 3;
/// In colour u is the better estimate, since its channels share their edges, and a camera's blotches are too
/// wide for patches. So it gets this many times its share.
constexpr float kTvShareInColour = 2.5F;

/// Those on the image's grid, and those that touch the input's two ends.
std::vector<int> references_along(int axis, const PassInput& input, const Box& box) {
  const Pass& pass = input.pass;
  const int spacing = std::min(pass.spacing, pass.patch()[axis]);
  const int last = size_of(input.estimate.front())[axis] - pass.patch()[axis];
  std::vector<int> references;
  for (int at = std::max(0, box.begin[axis]); at < box.end[axis] && at <= last; ++at) {
    const bool on_grid = (input.problem.origin[axis] + at + pass.phase) % spacing == 0;
    if (on_grid || at == 0 || at == last) references.push_back(at);
  }
  return references;
}

/// In runs of equal length, up to `most`.
std::vector<std::span<const int>> split_evenly(std::span<const int> references, std::size_t most) {
  std::vector<std::span<const int>> runs;
  for (std::size_t left = (references.size() + most - 1) / most; left > 0; --left) {
    runs.push_back(references.first(references.size() / left));
    references = references.subspan(runs.back().size());
  }
  return runs;
}

}  // namespace

PassSums::PassSums(const Planes& like) {
  for (const cv::Mat& channel : like) {
    sums.push_back(zeros_like(channel));
    weights.push_back(zeros_like(channel));
  }
}

void PassSums::add_groups(const PassInput& input, const Box& box,
                          const std::function<void(double)>& progress) {
  if (!input.pass.fits(size_of(sums.front()))) return;
  std::array<std::vector<int>, 3> references;
  std::array<std::vector<std::span<const int>>, 3> runs;
  for (int axis = 0; axis < 3; ++axis) {
    references[axis] = references_along(axis, input, box);
    runs[axis] =
        split_evenly(references[axis], input.pass.patch()[0] > 1 ? kCubesAlongTile : kSquaresAlongTile);
  }
  const std::size_t columns = runs[2].size();
  const std::size_t rows = runs[1].size();
  const std::size_t count = runs[0].size() * rows * columns;
  const std::size_t batch = std::min(kTilesForThread * runtime::thread_count(), kMostTilesAtOnce);
  for (std::size_t first = 0; first < count; first += batch) {
    std::vector<Tile> tiles(std::min(batch, count - first));
    runtime::parallel_for(static_cast<int>(tiles.size()), [&](int i) {
      const std::size_t tile = first + i;
      tiles[i] = Tile(
          input, {runs[0][tile / columns / rows], runs[1][tile / columns % rows], runs[2][tile % columns]});
    });
    runtime::parallel_for(static_cast<int>(input.noise.size()), [&](int c) {
      for (const Tile& tile : tiles) tile.add_to(c, sums[c], weights[c]);
    });
    progress(static_cast<double>(first + tiles.size()) / static_cast<double>(count));
  }
}

Planes PassSums::average(const PassInput& input, const Box& box) && {
  const Zyx size = box.size();
  const Pass& pass = input.pass;
  const float patch_share = 1 - pass.tv_share * (sums.size() > 1 ? kTvShareInColour : 1);
  const bool filtered = pass.fits(size_of(sums.front()));
  runtime::parallel_rows(size[0] * size[1], size[2], [&](int begin, int end) {
    for (int row = begin; row < end; ++row) {
      const Zyx at = {box.begin[0] + row / size[1], box.begin[1] + row % size[1], box.begin[2]};
      for (int c = 0; c < std::ssize(sums); ++c) {
        float* out = sample_at(sums[c], at);
        if (!filtered || c >= std::ssize(input.noise) || input.noise[c].variance == 0) {
          std::copy_n(sample_at(input.estimate[c], at), size[2], out);
          continue;
        }
        const float* weight = sample_at(weights[c], at);
        const float* u = sample_at(input.problem.guide[c], at);
        const float* factors = input.noise_factors(c, at);
        for (int x = 0; x < size[2]; ++x) {
          const float tv_weight = kTvWeight / input.noise[c].variance_at(factors == nullptr ? 1 : factors[x]);
          out[x] = u[x] + patch_share * (out[x] - weight[x] * u[x]) / (weight[x] + tv_weight);
        }
      }
    }
  });
  return std::move(sums);
}

std::size_t tile_bytes(int channels) {
  std::size_t samples = 0;
  for (const Pass& pass : square_passes()) {
    const std::size_t side = kSquaresAlongTile * pass.spacing + pass.reach(2);
    samples = std::max(samples, side * side);
  }
  // Five arrays for each channel, the one that is matched, and one of scratch.
  return kMostTilesAtOnce * samples * (5 * channels + 2) * sizeof(float);
}

}  // namespace tvdenoise::imaging::patches
