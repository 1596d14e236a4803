#include "mesh/block_mesh.hpp"

#include <algorithm>
#include <utility>

#include "mesh/tile_links.hpp"
#include "mesh/tile_splitter.hpp"

namespace tvdenoise::mesh {
namespace {

Run run_of_shape(int shape) {
  Run run{shape, shape / kTurns, shapes()[shape].leg};
  for (int i = 0; i < 3; ++i) {
    const cv::Point normal = shapes()[shape].normal(i);
    run.owns[i] = normal.y > 0 || (normal.y == 0 && normal.x > 0);
  }
  return run;
}

/// One run for each turn, whose legs are paired. `count` must fit a run.
void add_diamond_runs(int count, Extent& extent, std::vector<Run>& runs) {
  for (int turn = 0; turn < kTurns; ++turn) {
    Run run = run_of_shape(kFirstFinest + turn);
    run.paired = {false, true, true};
    extent.add_runs(run, count, runs);
  }
  const std::span<Run> four = std::span(runs).last(kTurns);
  for (int turn = 0; turn < kTurns; ++turn) {
    int& own = four[turn].start[1];
    int& next = four[(turn + 1) % kTurns].start[2];
    own = next = four[turn].owns[1] ? own : next;
  }
}

void fill_leaves(const TileSplitter& splitter, const BlockMesh* coarser, int tile, BlockMesh& mesh) {
  std::span<const Run> inherited = coarser != nullptr ? coarser->diamond_runs(tile) : std::span<const Run>();
  std::array<int, kShapes> others_done{};
  std::array<int, kTurns> diamonds_done{};
  for (const Run& run : mesh.tiles[tile]) {
    const std::span<Leaf> leaves(&mesh.tile_leaves[tile][run.first], run.count);
    const auto take = [&](int& done) { return std::exchange(done, done + run.count); };
    if (!is_diamonds(run)) {
      std::copy_n(&splitter.leaves(run.shape)[take(others_done[run.shape])], run.count, leaves.begin());
    } else if (!inherited.empty()) {
      coarser->copy_as_own_parents(tile, inherited.front(), leaves.data());
      inherited = inherited.subspan(1);
    } else {
      splitter.diamonds().copy_leaves(run.shape % kTurns, take(diamonds_done[run.shape % kTurns]), leaves);
    }
    std::fill_n(leaves.data() + run.count, run.padded() - run.count, leaves.back());
  }
}

/// Its numbers count from the tile's own start.
Extent find_triangles(const SplitMap& splits, const BlockMesh* coarser, int tile, BlockMesh& mesh) {
  const TileSplitter splitter(splits, coarser, tile);
  Extent extent;
  std::vector<Run>& runs = mesh.tiles[tile];
  runs.reserve(2 * kShapes);
  for (int shape = 0; shape < kShapes; ++shape)
    extent.add_runs(run_of_shape(shape), static_cast<int>(splitter.leaves(shape).size()), runs);
  if (coarser != nullptr) {
    for (const Run& old : coarser->diamond_runs(tile)) {
      if (old.shape == kFirstFinest) add_diamond_runs(old.count, extent, runs);
    }
  }
  for (int left = splitter.diamonds().count(); left > 0; left -= Run::kLongest)
    add_diamond_runs(std::min(Run::kLongest, left), extent, runs);
  mesh.tile_leaves[tile].resize(extent.triangles);
  fill_leaves(splitter, coarser, tile, mesh);
  return extent;
}

}  // namespace

std::array<cv::Point, 3> BlockMesh::corners(int tile, const Run& run, int k) const {
  std::array<cv::Point, 3> points = shapes()[run.shape].corners();
  for (cv::Point& point : points) point = layout.origin(tile) + leaves(tile, run)[k].apex() + point / 2;
  return points;
}

Leaf* BlockMesh::copy_as_own_parents(int tile, const Run& run, Leaf* copies) const {
  const Leaf* own = leaves(tile, run).data();
  const int first = place(tile, run), count = run.count;
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    copies[k].place = own[k].place;
    copies[k].parent = static_cast<std::uint16_t>(first + k);
  }
  return copies + count;
}

std::span<const Run> BlockMesh::diamond_runs(int tile) const {
  return {std::ranges::find_if(tiles[tile], is_diamonds), tiles[tile].end()};
}

std::vector<RowSide> BlockMesh::sides_along(int band, bool bottom) const {
  std::vector<RowSide> found;
  for (int tile = band * layout.tiles_in_band(); tile < (band + 1) * layout.tiles_in_band(); ++tile) {
    const cv::Rect pixels = layout.pixels(tile);
    for (const Run& run : tiles[tile]) {
      const Shape& shape = shapes()[run.shape];
      for (int i = 0; i < 3; ++i) {
        const int length = (bottom ? 1 : -1) * shape.normal(i).y / 2;
        if (run.paired[i] || length <= 0 || shape.normal(i).x != 0) continue;
        const int row = (bottom ? pixels.br().y : pixels.y) - shape.middle(i).y / 2;
        const int to_start = layout.origin(tile).x + (shape.middle(i).x - length) / 2;
        int k = 0;
        for (const Leaf leaf : leaves(tile, run)) {
          const int x = leaf.place - tile_place(0, row);
          if (x >= 0 && x < kTilePitch) found.push_back({side(run, i, k), x + to_start, length});
          ++k;
        }
      }
    }
  }
  return found;
}

BlockMesh build_block_mesh(const SplitMap& splits, const BlockMesh* coarser) {
  BlockMesh mesh;
  const BlockLayout& layout = mesh.layout = splits.layout();
  for (int shape = 0; shape < kShapes; shape += kTurns) mesh.legs.push_back(shapes()[shape].leg);
  mesh.tiles.resize(layout.tiles());
  mesh.tile_leaves.resize(layout.tiles());
  std::vector<Extent> extents(layout.tiles());
  std::vector<TileLinks> links(layout.tiles());
  mesh.for_each_tile([&](int tile) {
    extents[tile] = find_triangles(splits, coarser, tile, mesh);
    links[tile] = {mesh, tile, extents[tile].links};
  });

  std::vector<Extent> starts;
  for (int tile = 0; tile < layout.tiles(); ++tile) {
    starts.push_back(mesh.extent);
    mesh.tile_sides.push_back(mesh.extent.sides);
    mesh.extent.triangles += extents[tile].triangles;
    mesh.extent.sides += extents[tile].sides;
    mesh.extent.links += extents[tile].links;
    mesh.turns[(tile / layout.tiles_in_band() + tile % layout.tiles_in_band()) % 2].push_back(tile);
  }
  mesh.tile_sides.push_back(mesh.extent.sides);
  mesh.extent.sides += layout.size.width + layout.size.height;
  mesh.links.resize(mesh.extent.links);
  std::vector<TileBoundary> boundaries(layout.tiles());
  mesh.for_each_tile([&](int tile) {
    for (Run& run : mesh.tiles[tile]) {
      run.first += starts[tile].triangles;
      for (int i = 0; i < 3; ++i) run.start[i] += run.linked(i) ? starts[tile].links : starts[tile].sides;
    }
    boundaries[tile] = links[tile].finish(links, tile, mesh);
  });
  for (std::size_t edge = 0; edge < TileBoundary().size(); ++edge) {
    for (const TileBoundary& part : boundaries)
      mesh.boundary.insert(mesh.boundary.end(), part[edge].begin(), part[edge].end());
  }
  return mesh;
}

}  // namespace tvdenoise::mesh
