#include "mesh/block_mesh.hpp"

#include <algorithm>
#include <utility>

#include "mesh/tile_splitter.hpp"
#include "runtime/batches.hpp"
#include "runtime/instruction_set.hpp"

namespace tvdenoise::mesh {
namespace {

const cv::Point kUpwards(0, -1);
const cv::Point kLeftwards(-1, 0);

/// Calls `visit(side number, middle, length, triangle)` for the sides on the edge of a tile's pixels that
/// faces the given way. The middle is in half pixels along that edge, from the tile's origin.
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
      const auto on_edge =
          [across = facing.x == 0 ? &Leaf::y : &Leaf::x,
           line = static_cast<std::int16_t>((edge - middle.dot(facing)) / 2 * (facing.x + facing.y))](
              const Leaf& leaf) { return leaf.*across == line; };
      for (auto leaf = leaves.begin(); (leaf = std::find_if(leaf, leaves.end(), on_edge)) != leaves.end();
           ++leaf) {
        const auto k = static_cast<int>(leaf - leaves.begin());
        visit(mesh.side(run, i, k), (2 * leaf->apex() + middle).dot(along), length, run.first + k);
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
  for_each_rim_side(mesh, tile, -kUpwards,
                    [&](int side, int middle, int, int) { lone.bottom[middle] = side; });
  if ((tile + 1) % mesh.layout.tiles_in_band() == 0) return;  // no tile follows
  lone.right.fill(0);
  for_each_rim_side(mesh, tile, -kLeftwards,
                    [&](int side, int middle, int, int) { lone.right[middle] = side; });
}

/// In a table for one tile.
int half_pixel_place(cv::Point point) {
  constexpr int kPitch = 2 * kTileWidth + 16;
  return point.y * kPitch + point.x;
}

runtime::Array<std::int32_t> apex_places(std::span<const Leaf> leaves) {
  runtime::Array<std::int32_t> places(leaves.size());
  runtime::vectorised([&] {
    std::ranges::transform(leaves, places.data(),
                           [](const Leaf& leaf) { return half_pixel_place(2 * leaf.apex()); });
  });
  return places;
}

/// A side is known by its middle, a point of the half-pixel grid. Its owner leaves its number there, for the
/// other triangle to find.
void link_tile(int tile, const runtime::Array<LoneTile>& lone, const std::vector<Extent>& starts,
               BlockMesh& mesh) {
  runtime::Array<std::int32_t> numbers(half_pixel_place({0, 2 * kBlockSide + 1}));
  const BlockLayout& layout = mesh.layout;
  const cv::Rect pixels = layout.pixels(tile);
  const cv::Point origin = layout.origin(tile);
  const int above = tile - layout.tiles_in_band();
  for (int x = 2 * pixels.x; x < 2 * pixels.br().x; ++x) {
    numbers[half_pixel_place({x, 2 * pixels.y})] =
        above < 0 ? mesh.tile_sides.back() + origin.x + x / 2 : starts[above].sides + lone[above].bottom[x];
  }
  for (int y = 2 * pixels.y; y < 2 * pixels.br().y; ++y) {
    numbers[half_pixel_place({2 * pixels.x, y})] =
        origin.x <= 0 ? mesh.tile_sides.back() + layout.size.width + origin.y + y / 2
                      : starts[tile - 1].sides + lone[tile - 1].right[y];
  }

  for (Run& run : mesh.tiles[tile]) {
    run.first += starts[tile].triangles;
    for (int i = 0; i < 3; ++i) run.start[i] += run.linked(i) ? starts[tile].links : starts[tile].sides;
  }
  const runtime::Array<std::int32_t> apexes = apex_places(mesh.tile_leaves[tile]);
  for (const bool owned : {true, false}) {
    for (const Run& run : mesh.tiles[tile]) {
      const auto apex = [first = &apexes[mesh.place(tile, run)]](std::ptrdiff_t k) -> std::ptrdiff_t {
        return first[k];
      };
      for (int i = 0; i < 3; ++i) {
        if (run.paired[i] || run.owns[i] != owned) continue;
        const std::ptrdiff_t to_middle = half_pixel_place(shapes()[run.shape].middle(i));
        std::int32_t* const table = numbers.data();
        if (owned) {
          runtime::for_each_place(run.padded(), apex,
                                  [=, start = run.start[i]](std::ptrdiff_t k, std::ptrdiff_t at) {
                                    table[to_middle + at] = start + static_cast<int>(k);
                                  });
        } else {
          runtime::for_each_place(
              run.padded(), apex,
              [=, links = &mesh.links[run.start[i]]](std::ptrdiff_t k, std::ptrdiff_t at) {
                links[k] = table[to_middle + at];
              });
        }
      }
    }
  }
}

/// A tile's part of the boundary: on top of the mesh, at its bottom, on its left and on its right.
using TileBoundary = std::array<std::vector<BoundarySide>, 4>;

TileBoundary boundary_of_tile(const BlockMesh& mesh, int tile) {
  const int columns = mesh.layout.tiles_in_band();
  TileBoundary boundary;
  const auto list = [&](cv::Point facing, std::vector<BoundarySide>& sides) {
    for_each_rim_side(mesh, tile, facing, [&](int side, int /*middle*/, int length, int triangle) {
      sides.push_back({side, triangle, static_cast<float>(length), static_cast<float>(facing.x + facing.y)});
    });
  };
  if (tile < columns) list(kUpwards, boundary[0]);
  if (tile >= mesh.layout.tiles() - columns) list(-kUpwards, boundary[1]);
  if (tile % columns == 0) list(kLeftwards, boundary[2]);
  if (tile % columns == columns - 1) list(-kLeftwards, boundary[3]);
  return boundary;
}

}  // namespace

std::array<cv::Point, 3> BlockMesh::corners(int tile, const Run& run, int k) const {
  std::array<cv::Point, 3> points = shapes()[run.shape].corners();
  for (cv::Point& point : points) point = layout.origin(tile) + leaves(tile, run)[k].apex() + point / 2;
  return points;
}

Leaf* BlockMesh::copy_as_own_parents(int tile, const Run& run, Leaf* copies) const {
  int parent = place(tile, run);
  for (const Leaf leaf : leaves(tile, run)) *copies++ = {leaf.x, leaf.y, parent++};
  return copies;
}

std::span<const Run> BlockMesh::diamond_runs(int tile) const {
  return {std::ranges::find_if(tiles[tile], is_diamonds), tiles[tile].end()};
}

std::vector<RowSide> BlockMesh::sides_along(int band, bool bottom) const {
  std::vector<RowSide> found;
  for (int tile = band * layout.tiles_in_band(); tile < (band + 1) * layout.tiles_in_band(); ++tile) {
    for_each_rim_side(*this, tile, bottom ? -kUpwards : kUpwards,
                      [&](int side, int middle, int length, int /*triangle*/) {
                        found.push_back({side, layout.origin(tile).x + (middle - length) / 2, length});
                      });
  }
  return found;
}

BlockMesh build_block_mesh(const SplitMap& splits, const BlockMesh* coarser) {
  BlockMesh mesh;
  const BlockLayout& layout = mesh.layout = splits.layout();
  for (int shape = 0; shape < kShapes; shape += kTurns) mesh.legs.push_back(shapes()[shape].leg);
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
  std::vector<TileBoundary> boundaries(layout.tiles());
  mesh.for_each_tile([&](int tile) {
    link_tile(tile, lone, starts, mesh);
    boundaries[tile] = boundary_of_tile(mesh, tile);
  });
  for (std::size_t edge = 0; edge < TileBoundary().size(); ++edge) {
    for (const TileBoundary& part : boundaries)
      mesh.boundary.insert(mesh.boundary.end(), part[edge].begin(), part[edge].end());
  }
  return mesh;
}

}  // namespace tvdenoise::mesh
