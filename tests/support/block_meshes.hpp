#pragma once

#include <algorithm>
#include <map>
#include <opencv2/core.hpp>

#include "fem/side_field.hpp"
#include "mesh/block_mesh.hpp"
#include "mesh/triangulation.hpp"

namespace tvdenoise::test {

/// Some are wider than a tile.
inline mesh::BlockLayout random_layout(cv::RNG& random) {
  const cv::Size size{random.uniform(1, 90) + random.uniform(0, 2) * (mesh::kTileWidth - 40),
                      random.uniform(1, 100)};
  return {size, {random.uniform(0, mesh::kBlockSide), random.uniform(0, mesh::kBlockSide)}};
}

/// Splits at a few random pixels, and closes.
inline void split_at_random(mesh::SplitMap& splits, cv::RNG& random, int pixels = 6) {
  cv::Mat mask = cv::Mat::zeros(splits.layout().size, CV_8U);
  for (int i = 0; i < pixels; ++i) mask.at<uchar>(random.uniform(0, static_cast<int>(mask.total()))) = 255;
  splits.split_at_pixels(mask);
  splits.close();
}

/// A block mesh with its geometry spelt out, and the mesh's numbers for each of the triangulation's
/// triangles.
struct SpeltOutMesh {
  mesh::Triangulation triangulation;
  std::vector<int> position;
  std::vector<std::array<int, 3>> sides;
  std::vector<std::array<float, 3>> outward;
};

inline SpeltOutMesh spell_out(const mesh::BlockMesh& blocks) {
  std::map<std::pair<int, int>, int> numbers;
  std::vector<mesh::Point> vertices;
  std::vector<std::array<int, 3>> triangles;
  std::vector<int> position;
  std::vector<std::array<int, 3>> sides;
  std::vector<std::array<float, 3>> outward;
  for (int tile = 0; tile < blocks.layout.tiles(); ++tile) {
    for (const mesh::Run& run : blocks.tiles[tile]) {
      for (int k = 0; k < run.count; ++k) {
        auto& triangle = triangles.emplace_back();
        for (int i = 0; i < 3; ++i) {
          const cv::Point at = blocks.corners(tile, run, k)[i];
          const auto [entry, fresh] = numbers.try_emplace({at.x, at.y}, static_cast<int>(vertices.size()));
          if (fresh) vertices.push_back({1.0 * at.x, 1.0 * at.y});
          triangle[i] = entry->second;
        }
        position.push_back(run.first + k);
        sides.push_back(blocks.sides(run, k));
        outward.push_back({run.outward(0), run.outward(1), run.outward(2)});
      }
    }
  }
  return {{vertices, triangles}, position, sides, outward};
}

/// By triangle number; 0 for padding.
inline std::vector<float> triangle_areas(const mesh::IsoscelesMesh& triangles) {
  std::vector<float> areas(triangles.extent.triangles);
  for (const std::vector<mesh::Run>& tile : triangles.tiles) {
    for (const mesh::Run& run : tile) std::fill_n(&areas[run.first], run.count, run.area());
  }
  return areas;
}

inline fem::SideField zero_field(const mesh::IsoscelesMesh& triangles) {
  fem::SideField field(triangles, 1);
  std::fill_n(field[0], triangles.extent.sides, 0.0F);
  return field;
}

/// The side values of 0.3 + 0.02 x - 0.01 y, and the fluxes of the field (0.1 + 0.005 x, 0.005 y - 0.4).
inline fem::SidePair affine_pair(const mesh::BlockMesh& blocks) {
  const SpeltOutMesh spelt = spell_out(blocks);
  fem::SidePair pair{zero_field(blocks), zero_field(blocks)};
  for (int t = 0; t < spelt.triangulation.triangle_count(); ++t) {
    const mesh::Corners corners = spelt.triangulation.corners(t);
    for (int side = 0; side < 3; ++side) {
      const mesh::Point from = corners[mesh::next_corner(side)];
      const mesh::Point to = corners[mesh::previous_corner(side)];
      const mesh::Point at = midpoint(from, to);
      pair.values[0][spelt.sides[t][side]] = static_cast<float>(0.3 + 0.02 * at.x - 0.01 * at.y);
      pair.fluxes[0][spelt.sides[t][side]] =
          spelt.outward[t][side] *
          static_cast<float>((0.1 + 0.005 * at.x) * (to.y - from.y) - (0.005 * at.y - 0.4) * (to.x - from.x));
    }
  }
  return pair;
}

}  // namespace tvdenoise::test
