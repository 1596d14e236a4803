#include "fem/block_transfer.hpp"

#include <algorithm>
#include <array>

#include "fem/tile_pixels.hpp"
#include "runtime/instruction_set.hpp"

namespace tvdenoise::fem {
namespace {

/// The affine u and the Raviart-Thomas field z on a triangle, at the point p in half pixels from the tile's
/// origin: u = value + slope . p and z = field + spread p.
enum PieceTerm { kValue, kSlopeX, kSlopeY, kFieldX, kFieldY, kSpread, kPieceTerms };

using RunNumbers = std::array<float, mesh::Run::kLongest>;
using RunPieces = std::array<float, kPieceTerms * mesh::Run::kLongest>;

/// Of a run, with its padding.
struct Apexes {
  Apexes(const mesh::Leaf* leaves, int count) {
#pragma omp simd
    for (int k = 0; k < count; ++k) {
      x[k] = static_cast<float>(2 * leaves[k].x());
      y[k] = static_cast<float>(2 * leaves[k].y());
      parents[k] = leaves[k].parent;
    }
  }

  RunNumbers x, y;
  std::array<std::int32_t, mesh::Run::kLongest> parents;
};

/// At [(channel * kPieceTerms + term) * leaves + leaf], for the runs that hold a tile's first `leaves`.
runtime::Array<float> affine_pieces(const mesh::BlockMesh& mesh, const SidePair& pair, int tile,
                                    std::size_t leaves) {
  runtime::Array<float> pieces(leaves * kPieceTerms * pair.values.channels());
  for (const mesh::Run& run : mesh.tiles[tile]) {
    if (static_cast<std::size_t>(mesh.place(tile, run)) == leaves) break;
    const mesh::Shape& shape = mesh::shapes()[run.shape];
    const float per_square = 1 / (4 * shape.area());
    const cv::Point2f height = cv::Point2f(shape.height) * per_square;
    const std::array<float, 3> half{run.outward(0) / 2, run.outward(1) / 2, run.outward(2) / 2};
    const int count = run.padded();
    const Apexes at(mesh.leaves(tile, run).data(), count);
    RunSides values(mesh, run, pair.values);
    RunSides fluxes(mesh, run, pair.fluxes);
    for (int c = 0; c < pair.values.channels(); ++c) {
      const std::array u{values(0, c), values(1, c), values(2, c)};
      const std::array flux{fluxes(0, c), fluxes(1, c), fluxes(2, c)};
      float* piece = &pieces[leaves * kPieceTerms * c + mesh.place(tile, run)];
#pragma omp simd
      for (int k = 0; k < count; ++k) {
        const float along = 2 * u[0][k] - u[1][k] - u[2][k];
        const float sideways = u[1][k] - u[2][k];
        const float slope_x = along * height.x - sideways * height.y;
        const float slope_y = along * height.y + sideways * height.x;
        const float legs = half[1] * flux[1][k] + half[2] * flux[2][k];
        const float skew = half[1] * flux[1][k] - half[2] * flux[2][k];
        const float spread = (half[0] * flux[0][k] + legs) * per_square;
        piece[kValue * leaves + k] = u[0][k] - along - slope_x * at.x[k] - slope_y * at.y[k];
        piece[kSlopeX * leaves + k] = slope_x;
        piece[kSlopeY * leaves + k] = slope_y;
        piece[kFieldX * leaves + k] = -legs * height.x - skew * height.y - spread * at.x[k];
        piece[kFieldY * leaves + k] = skew * height.x - legs * height.y - spread * at.y[k];
        piece[kSpread * leaves + k] = spread;
      }
    }
  }
  return pieces;
}

void evaluate_on_side(const RunPieces& piece, const Apexes& at, const mesh::Run& run, int side, float* values,
                      float* fluxes) {
  const cv::Point2f middle = mesh::shapes()[run.shape].middle(side);
  const cv::Point2f normal = cv::Point2f(mesh::shapes()[run.shape].normal(side)) * run.outward(side);
  const int count = run.padded();
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    const float x = at.x[k] + middle.x;
    const float y = at.y[k] + middle.y;
    const auto term = [&](PieceTerm which) { return piece[which * mesh::Run::kLongest + k]; };
    values[k] = term(kValue) + term(kSlopeX) * x + term(kSlopeY) * y;
    fluxes[k] =
        (term(kFieldX) + term(kSpread) * x) * normal.x + (term(kFieldY) + term(kSpread) * y) * normal.y;
  }
}

/// Those on the mesh's top and left borders.
void evaluate_on_unowned_sides(const RunPieces& piece, const Apexes& at, const mesh::BlockMesh& mesh,
                               const mesh::Run& run, int side, float* values, float* fluxes) {
  const std::span links(&mesh.links[run.start[side]], run.count);
  const auto unowned = [first = mesh.tile_sides.back()](int number) { return number >= first; };
  if (!unowned(std::ranges::max(links))) return;
  RunNumbers all_values, all_fluxes;
  evaluate_on_side(piece, at, run, side, all_values.data(), all_fluxes.data());
  for (auto link = links.begin(); (link = std::find_if(link, links.end(), unowned)) != links.end(); ++link) {
    values[*link] = all_values[link - links.begin()];
    fluxes[*link] = all_fluxes[link - links.begin()];
  }
}

void copy_own_sides(const mesh::Run& old, const SideField& from, const mesh::Run& run, SideField& to) {
  for (int c = 0; c < from.channels(); ++c) {
    for (int i = 0; i < 3; ++i) {
      if (run.owns[i]) std::copy_n(from[c] + old.start[i], run.padded(), to[c] + run.start[i]);
    }
  }
}

void prolong_tile(const mesh::BlockMesh& coarse, const SidePair& pair, const mesh::BlockMesh& fine, int tile,
                  SidePair& result) {
  // Diamonds are never split, so they need no pieces.
  std::span<const mesh::Run> inherited = coarse.diamond_runs(tile);
  const std::size_t parents =
      inherited.empty() ? coarse.tile_leaves[tile].size() : coarse.place(tile, inherited.front());
  const runtime::Array<float> pieces = affine_pieces(coarse, pair, tile, parents);
  const cv::Point origin = fine.layout.origin(tile);
  for (const mesh::Run& run : fine.tiles[tile]) {
    if (mesh::is_diamonds(run) && !inherited.empty()) {
      copy_own_sides(inherited.front(), pair.values, run, result.values);
      copy_own_sides(inherited.front(), pair.fluxes, run, result.fluxes);
      inherited = inherited.subspan(1);
      continue;
    }
    const Apexes at(fine.leaves(tile, run).data(), run.padded());
    for (int c = 0; c < pair.values.channels(); ++c) {
      RunPieces piece;
      for (const PieceTerm first : {kValue, kFieldX})
        gather(&pieces[parents * (kPieceTerms * c + first)], 3, static_cast<std::ptrdiff_t>(parents),
               at.parents.data(), run.padded(), &piece[first * mesh::Run::kLongest]);
      for (int i = 0; i < 3; ++i) {
        const cv::Point normal = mesh::shapes()[run.shape].normal(i);
        if (run.owns[i]) {
          evaluate_on_side(piece, at, run, i, result.values[c] + run.start[i],
                           result.fluxes[c] + run.start[i]);
        } else if (run.linked(i) && ((normal.x == 0 && origin.y <= 0) || (normal.y == 0 && origin.x <= 0))) {
          evaluate_on_unowned_sides(piece, at, fine, run, i, result.values[c], result.fluxes[c]);
        }
      }
    }
  }
}

}  // namespace

void project_pixels(const mesh::BlockMesh& mesh, std::span<const cv::Mat> planes,
                    std::span<const float> factors, std::span<float* const> means) {
  mesh.for_each_tile([&](int tile) {
    const TilePixels pixels(mesh.layout, tile, planes, factors);
    for (const mesh::Run& run : mesh.tiles[tile]) {
      std::array<float*, TilePixels::kMostPlanes> own{};
      for (std::size_t p = 0; p < means.size(); ++p) own[p] = means[p] + run.first;
      pixels.project(run.shape, mesh.leaves(tile, run), own);
      for (std::size_t p = 0; p < means.size(); ++p)
        std::fill(own[p] + run.count, own[p] + run.padded(), *own[p]);
    }
  });
}

void add_pixel_means(const mesh::BlockMesh& mesh, const SideField& values, std::span<const float> factors,
                     int top, std::span<cv::Mat> planes) {
  mesh.for_each_tile([&](int tile) {
    const int row = std::max(0, mesh.layout.origin(tile).y) - top;
    if (row < 0 || row >= planes.front().rows) return;
    TilePixels pixels(mesh.layout, tile, values.channels());
    for (const mesh::Run& run : mesh.tiles[tile]) {
      RunSides u(mesh, run, values);
      std::array<std::array<const float*, TilePixels::kMostPlanes>, 3> sides{};
      for (int i = 0; i < 3; ++i) {
        for (int p = 0; p < TilePixels::kMostPlanes; ++p) sides[i][p] = u(i, p % values.channels());
      }
      pixels.add_affine(run.shape, mesh.leaves(tile, run), sides);
    }
    pixels.add_to(planes, top, factors);
  });
}

SidePair prolong(const mesh::BlockMesh& coarse, const SidePair& pair, const mesh::BlockMesh& fine) {
  SidePair result{{fine, pair.values.channels()}, {fine, pair.values.channels()}};
  fine.for_each_tile(
      [&](int tile) { runtime::vectorised([&] { prolong_tile(coarse, pair, fine, tile, result); }); });
  return result;
}

}  // namespace tvdenoise::fem
