#include "mesh/block_mesh.hpp"

#include <algorithm>
#include <utility>

#include "mesh/tile_splitter.hpp"

namespace tvdenoise::mesh {
namespace {

const cv::Point kUpwards(0, -1);
const cv::Point kLeftwards(-1, 0);

/// Calls `visit(side number, middle, length)` for the sides on the edge of a tile's pixels that faces the
/// given way. The middle is in half pixels along that edge, from the tile's origin.
template <class Visit>
void for_each_rim_side(const BlockMesh& mesh, int tile, cv::Point facing, Visit visit) {
  const cv::Rect pixels = mesh.layout.pixels(tile);
  const int edge = 2 * facing.dot(facing.x + facing.y < 0 ? pixels.tl() : pixels.br());
  const cv::Point along(std::abs(facing.y), std::abs(facing.x));
  for (const Run& run : mesh.tiles[tile]) {
    const Shape& shape = shapes()[run.shape];
    const std::span<const Leaf> leaves = mesh.leaves(tile, run);
    for (int i = 0; i < 3; ++i) {
      const int length = shape.normal(i).dot(facing) / 2;
      if (run.paired[i] || length <= 0 || shape.normal(i).dot(along) != 0) continue;
      const cv::Point middle = shape.middle(i);
      const int apex_line = (edge - middle.dot(facing)) / 2;
      for (int k = 0; k < run.count; ++k) {
        if (leaves[k].apex().dot(facing) == apex_line)
          visit(mesh.side(run, i, k), (2 * leaves[k].apex() + middle).dot(along), length);
      }
    }
  }
}

/// What a tile is before it has its place in the mesh: numbers count from its own start.
struct LoneTile {
  Extent extent;
  std::array<std::int32_t, 2 * kTileWidth> bottom;  ///< Side numbers, by the position of their middles.
  std::array<std::int32_t, 2 * kBlockSide> right;
};

Run run_of_shape(int shape) {
  Run run{shape, shapes()[shape].leg};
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
      const Leaf* same = coarser->leaves(tile, inherited.front()).data();
      const int first = coarser->place(tile, inherited.front());
      for (int k = 0; k < std::ssize(leaves); ++k) leaves[k] = {same[k].x, same[k].y, first + k};
      inherited = inherited.subspan(1);
    } else {
      splitter.diamonds().copy_leaves(run.shape % kTurns, take(diamonds_done[run.shape % kTurns]), leaves);
    }
    std::fill_n(leaves.data() + run.count, run.padded() - run.count, leaves.back());
  }
}

void find_triangles(const SplitMap& splits, const BlockMesh* coarser, int tile, BlockMesh& mesh,
                    LoneTile& lone) {
  const TileSplitter splitter(splits, coarser, tile);
  std::vector<Run>& runs = mesh.tiles[tile];
  runs.reserve(2 * kShapes);
  for (int shape = 0; shape < kShapes; ++shape)
    lone.extent.add_runs(run_of_shape(shape), static_cast<int>(splitter.leaves(shape).size()), runs);
  if (coarser != nullptr) {
    for (const Run& old : coarser->diamond_runs(tile)) {
      if (old.shape == kFirstFinest) add_diamond_runs(old.count, lone.extent, runs);
    }
  }
  for (int left = splitter.diamonds().count(); left > 0; left -= Run::kLongest)
    add_diamond_runs(std::min(Run::kLongest, left), lone.extent, runs);
  mesh.tile_leaves[tile].resize(lone.extent.triangles);
  fill_leaves(splitter, coarser, tile, mesh);
  lone.bottom.fill(0);
  lone.right.fill(0);
  for_each_rim_side(mesh, tile, -kUpwards, [&](int side, int middle, int) { lone.bottom[middle] = side; });
  for_each_rim_side(mesh, tile, -kLeftwards, [&](int side, int middle, int) { lone.right[middle] = side; });
}

/// A side is known by its middle, a point of the half-pixel grid. Its owner leaves its number there, for the
/// other triangle to find.
void link_tile(int tile, const runtime::Array<LoneTile>& lone, const std::vector<Extent>& starts,
               BlockMesh& mesh) {
  constexpr int kPitch = 2 * kTileWidth + 16;
  runtime::Array<std::int32_t> numbers(kPitch * (2 * kBlockSide + 1));
  const BlockLayout& layout = mesh.layout;
  const cv::Rect pixels = layout.pixels(tile);
  const cv::Point origin = layout.origin(tile);
  const int above = tile - layout.tiles_in_band();
  for (int x = 2 * pixels.x; x < 2 * pixels.br().x; ++x) {
    numbers[2 * pixels.y * kPitch + x] =
        above < 0 ? mesh.tile_sides.back() + origin.x + x / 2 : starts[above].sides + lone[above].bottom[x];
  }
  for (int y = 2 * pixels.y; y < 2 * pixels.br().y; ++y) {
    numbers[y * kPitch + 2 * pixels.x] = origin.x <= 0
                                             ? mesh.tile_sides.back() + layout.size.width + origin.y + y / 2
                                             : starts[tile - 1].sides + lone[tile - 1].right[y];
  }

  for (Run& run : mesh.tiles[tile]) {
    run.first += starts[tile].triangles;
    for (int i = 0; i < 3; ++i) run.start[i] += run.linked(i) ? starts[tile].links : starts[tile].sides;
  }
  for (const bool owned : {true, false}) {
    for (const Run& run : mesh.tiles[tile]) {
      const Leaf* leaves = mesh.leaves(tile, run).data();
      for (int i = 0; i < 3; ++i) {
        if (run.paired[i] || run.owns[i] != owned) continue;
        const cv::Point middle = shapes()[run.shape].middle(i);
        const auto number = [&, offset = middle.y * kPitch + middle.x](int k) -> std::int32_t& {
          return numbers[offset + 2 * (leaves[k].y * kPitch + leaves[k].x)];
        };
        const int start = run.start[i];
        if (owned) {
          for (int k = 0, count = run.count; k < count; ++k) number(k) = start + k;
        } else {
          for (int k = 0, count = run.padded(); k < count; ++k) mesh.links[start + k] = number(k);
        }
      }
    }
  }
}

void list_boundary(BlockMesh& mesh) {
  const int columns = mesh.layout.tiles_in_band();
  const int tiles = mesh.layout.tiles();
  const auto add = [&](cv::Point facing, int first, int step, int count) {
    for (int tile = first; tile < first + step * count; tile += step) {
      for_each_rim_side(mesh, tile, facing, [&](int side, int /*middle*/, int length) {
        mesh.boundary.push_back({side, static_cast<float>(length), static_cast<float>(facing.x + facing.y)});
      });
    }
  };
  add(kUpwards, 0, 1, columns);
  add(-kUpwards, tiles - columns, 1, columns);
  add(kLeftwards, 0, columns, tiles / columns);
  add(-kLeftwards, columns - 1, columns, tiles / columns);
}

}  // namespace

std::array<cv::Point, 3> BlockMesh::corners(int tile, const Run& run, int k) const {
  std::array<cv::Point, 3> points = shapes()[run.shape].corners();
  for (cv::Point& point : points) point = layout.origin(tile) + leaves(tile, run)[k].apex() + point / 2;
  return points;
}

std::span<const Run> BlockMesh::diamond_runs(int tile) const {
  return {std::ranges::find_if(tiles[tile], is_diamonds), tiles[tile].end()};
}

std::vector<RowSide> BlockMesh::sides_along(int band, bool bottom) const {
  std::vector<RowSide> found;
  for (int tile = band * layout.tiles_in_band(); tile < (band + 1) * layout.tiles_in_band(); ++tile) {
    for_each_rim_side(*this, tile, bottom ? -kUpwards : kUpwards, [&](int side, int middle, int length) {
      found.push_back({side, layout.origin(tile).x + (middle - length) / 2, length});
    });
  }
  return found;
}

BlockMesh build_block_mesh(const SplitMap& splits, const BlockMesh* coarser) {
  BlockMesh mesh;
  const BlockLayout& layout = mesh.layout = splits.layout();
  mesh.tiles.resize(layout.tiles());
  mesh.tile_leaves.resize(layout.tiles());
  runtime::Array<LoneTile> lone(layout.tiles());
  mesh.for_each_tile([&](int tile) { find_triangles(splits, coarser, tile, mesh, lone[tile]); });

  std::vector<Extent> starts;
  for (int tile = 0; tile < layout.tiles(); ++tile) {
    starts.push_back(mesh.extent);
    mesh.tile_sides.push_back(mesh.extent.sides);
    mesh.extent.triangles += lone[tile].extent.triangles;
    mesh.extent.sides += lone[tile].extent.sides;
    mesh.extent.links += lone[tile].extent.links;
    mesh.turns[(tile / layout.tiles_in_band() + tile % layout.tiles_in_band()) % 2].push_back(tile);
  }
  mesh.tile_sides.push_back(mesh.extent.sides);
  mesh.extent.sides += layout.size.width + layout.size.height;
  mesh.links.resize(mesh.extent.links);
  mesh.for_each_tile([&](int tile) { link_tile(tile, lone, starts, mesh); });
  list_boundary(mesh);
  return mesh;
}

}  // namespace tvdenoise::mesh
