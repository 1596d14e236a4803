#include "mesh/tile_links.hpp"

#include <algorithm>
#include <limits>

#include "runtime/batches.hpp"
#include "runtime/instruction_set.hpp"

// A side is known by its middle, a point of the half-pixel grid. Its owner leaves its number in a table of
// those, for the other triangle to find.

namespace tvdenoise::mesh {
namespace {

// In place of a number, a side on the top or the left rim has its position there.
constexpr int kNoSide = std::numeric_limits<std::uint16_t>::max();
constexpr int kOnLeftRim = kNoSide - 2 * kBlockSide;
constexpr int kOnTopRim = kOnLeftRim - 2 * kTileWidth;
// Three sides for each pixel, and a fifth more for padding.
static_assert(3 * kTileWidth * kBlockSide * 6 / 5 < kOnTopRim);

/// Each pixel corner has four places in the table: its own, and those half a pixel to the right and below.
constexpr int kPerCorner = 4;

int middle_place(int x, int y) {
  return kPerCorner * tile_place(x >> 1, y >> 1) + 2 * (y & 1) + (x & 1);
}

/// The sides along a rim lie end to end, from the half pixel `first` on.
void list_owned_rim(std::span<const std::uint16_t> numbers, int first, int end, int first_side,
                    std::vector<BoundarySide>& sides) {
  for (int start = first, middle = first; middle < end; ++middle) {
    if (numbers[middle] == kNoSide) continue;
    sides.push_back({first_side + numbers[middle], 0, static_cast<float>(middle - start), 1});
    start += 2 * (middle - start);
  }
}

}  // namespace

TileLinks::TileLinks(const BlockMesh& mesh, int tile, int count) : links_(count), bottom_(2 * kTileWidth) {
  runtime::Array<std::uint16_t> numbers(kPerCorner * kTileCorners);
  std::uint16_t* const table = numbers.data();
  const cv::Rect pixels = mesh.layout.pixels(tile);
  const cv::Point first = 2 * pixels.tl(), last = 2 * pixels.br();
  std::uint16_t* const top = table + middle_place(0, first.y);
  std::uint16_t* const bottom = table + middle_place(0, last.y);
  runtime::vectorised([=] {
    for (int x = pixels.x; x < pixels.br().x; ++x) {
      for (int i = 0; i < kPerCorner; ++i)
        top[kPerCorner * x + i] = static_cast<std::uint16_t>(kOnTopRim + 2 * x + i);
    }
  });
  std::fill_n(bottom, kPerCorner * kTileWidth, kNoSide);
  for (int y = first.y; y < last.y; ++y) {
    table[middle_place(first.x, y)] = static_cast<std::uint16_t>(kOnLeftRim + y);
    table[middle_place(last.x, y)] = kNoSide;
  }

  for (const bool owned : {true, false}) {
    for (const Run& run : mesh.tiles[tile]) {
      const auto apex = [leaves = mesh.leaves(tile, run).data()](std::ptrdiff_t k) -> std::ptrdiff_t {
        return leaves[k].place;
      };
      for (int i = 0; i < 3; ++i) {
        if (run.paired[i] || run.owns[i] != owned) continue;
        const cv::Point middle = shapes()[run.shape].middle(i);
        const std::ptrdiff_t to_middle = middle_place(middle.x, middle.y);
        if (owned) {
          runtime::for_each_place(
              run.padded(), apex, [=, start = run.start[i]](std::ptrdiff_t k, std::ptrdiff_t at) {
                table[to_middle + kPerCorner * at] = static_cast<std::uint16_t>(start + k);
              });
        } else {
          runtime::for_each_place(run.padded(), apex,
                                  [=, links = &links_[run.start[i]]](std::ptrdiff_t k, std::ptrdiff_t at) {
                                    links[k] = table[to_middle + kPerCorner * at];
                                  });
        }
      }
    }
  }

  runtime::vectorised([=, kept = bottom_.data()] {
#pragma omp simd
    for (int x = 0; x < kTileWidth; ++x) {
      kept[2 * x] = bottom[kPerCorner * x];
      kept[2 * x + 1] = bottom[kPerCorner * x + 1];
    }
  });
  for (int y = first.y; y < last.y; ++y) right_[y] = table[middle_place(last.x, y)];
}

TileBoundary TileLinks::finish(const std::vector<TileLinks>& all, int tile, BlockMesh& mesh) const {
  const BlockLayout& layout = mesh.layout;
  const int columns = layout.tiles_in_band();
  const cv::Point origin = layout.origin(tile);
  const int first_side = mesh.tile_sides[tile];
  TileBoundary boundary;
  const auto number_on_rim = [&](int code, const Run& run, int side, int k) {
    const bool on_top = code < kOnLeftRim;
    const int middle = code - (on_top ? kOnTopRim : kOnLeftRim);
    if (on_top && tile >= columns)
      return mesh.tile_sides[tile - columns] + all[tile - columns].bottom_[middle];
    if (!on_top && tile % columns > 0) return mesh.tile_sides[tile - 1] + all[tile - 1].right_[middle];
    const int number =
        mesh.tile_sides.back() + (on_top ? origin.x : layout.size.width + origin.y) + middle / 2;
    const cv::Point normal = shapes()[run.shape].normal(side);
    if (k < run.count)
      boundary[on_top ? 0 : 2].push_back(
          {number, run.first + k, static_cast<float>(-(normal.x + normal.y)) / 2, -1});
    return number;
  };

  const std::uint16_t* own = links_.data();
  for (const Run& run : mesh.tiles[tile]) {
    for (int i = 0; i < 3; ++i) {
      if (!run.linked(i)) continue;
      std::int32_t* links = &mesh.links[run.start[i]];
      std::array<std::uint8_t, Run::kLongest> on_rim;
      const int count = run.padded();
      runtime::vectorised([=, flags = on_rim.data()] {
#pragma omp simd
        for (int k = 0; k < count; ++k) {
          links[k] = first_side + own[k];
          flags[k] = own[k] >= kOnTopRim ? 1 : 0;
        }
      });
      if (const cv::Point normal = shapes()[run.shape].normal(i); normal.x == 0 || normal.y == 0) {
        runtime::for_each_set_flag(on_rim.data(), count, [&](std::ptrdiff_t k) {
          links[k] = number_on_rim(own[k], run, i, static_cast<int>(k));
        });
      }
      own += count;
    }
  }

  const cv::Rect pixels = layout.pixels(tile);
  if (tile >= layout.tiles() - columns)
    list_owned_rim(bottom_, 2 * pixels.x, 2 * pixels.br().x, first_side, boundary[1]);
  if (tile % columns == columns - 1)
    list_owned_rim(right_, 2 * pixels.y, 2 * pixels.br().y, first_side, boundary[3]);
  return boundary;
}

}  // namespace tvdenoise::mesh
