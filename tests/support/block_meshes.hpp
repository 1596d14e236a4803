#pragma once

#include <map>
#include <opencv2/core.hpp>

#include "fem/side_field.hpp"
#include "mesh/block_mesh.hpp"
#include "mesh/triangulation.hpp"

namespace tvdenoise::test {

inline mesh::BlockLayout random_layout(cv::RNG& random, int longest = 100) {
  const cv::Size size{random.uniform(1, longest), random.uniform(1, longest)};
  return {size, {random.uniform(0, mesh::kBlockSide), random.uniform(0, mesh::kBlockSide)}};
}

/// Splits at a few random pixels, and closes.
inline void split_at_random(mesh::SplitMap& splits, cv::RNG& random, int pixels = 6) {
  cv::Mat mask = cv::Mat::zeros(splits.layout().size, CV_8U);
  for (int i = 0; i < pixels; ++i) mask.at<uchar>(random.uniform(0, static_cast<int>(mask.total()))) = 255;
  splits.split_at_pixels(mask);
  splits.close();
}

/// A block mesh with its geometry spelt out; `position` maps the triangulation's triangles to the mesh's.
struct SpeltOutMesh {
  mesh::Triangulation triangulation;
  std::vector<int> position;
};

inline SpeltOutMesh spell_out(const mesh::BlockMesh& blocks) {
  std::map<std::pair<int, int>, int> numbers;
  std::vector<mesh::Point> vertices;
  std::vector<std::array<int, 3>> triangles;
  std::vector<int> position;
  for (int block = 0; block < blocks.layout.blocks(); ++block) {
    blocks.for_each_in_block(block, [&](int t) {
      auto& triangle = triangles.emplace_back();
      for (int i = 0; i < 3; ++i) {
        const cv::Point at =
            blocks.layout.origin(block) + mesh::bisection_tree().shapes[blocks.node[t]].corners()[i] / 2;
        const auto [entry, fresh] = numbers.try_emplace({at.x, at.y}, static_cast<int>(vertices.size()));
        if (fresh) vertices.push_back({1.0 * at.x, 1.0 * at.y});
        triangle[i] = entry->second;
      }
      position.push_back(t);
    });
  }
  return {{vertices, triangles}, position};
}

/// The side values of 0.3 + 0.02 x - 0.01 y, and the fluxes of the field (0.1 + 0.05 x, 0.05 y - 0.4).
inline fem::SidePair affine_pair(const mesh::BlockMesh& blocks) {
  const SpeltOutMesh spelt = spell_out(blocks);
  fem::SidePair pair = fem::piecewise_constant_pair(blocks, runtime::Array<float>(blocks.size(), 0.0F), 1);
  for (int t = 0; t < spelt.triangulation.triangle_count(); ++t) {
    const mesh::Corners corners = spelt.triangulation.corners(t);
    for (int side = 0; side < 3; ++side) {
      const mesh::Point from = corners[mesh::next_corner(side)];
      const mesh::Point to = corners[mesh::previous_corner(side)];
      const mesh::Point at = midpoint(from, to);
      const int slot = blocks.slot(spelt.position[t], side);
      pair.values[0][slot] = static_cast<float>(0.3 + 0.02 * at.x - 0.01 * at.y);
      pair.fluxes[0][slot] =
          static_cast<float>((0.1 + 0.05 * at.x) * (to.y - from.y) - (0.05 * at.y - 0.4) * (to.x - from.x));
    }
  }
  return pair;
}

}  // namespace tvdenoise::test
