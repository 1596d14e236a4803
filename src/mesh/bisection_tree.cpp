#include "mesh/bisection_tree.hpp"

#include <cmath>
#include <vector>

namespace tvdenoise::mesh {
namespace {

NodeShape make_shape(cv::Point apex, cv::Point height, int level, int direction) {
  // Neighbours' directions differ by 1, 2 or 4, never by 0 or 3.
  const int colour = (direction % 2 == 0 ? direction : (direction + 5) % 8) / 2;
  return {static_cast<std::uint8_t>(apex.x),  static_cast<std::uint8_t>(apex.y),
          static_cast<std::int8_t>(height.x), static_cast<std::int8_t>(height.y),
          static_cast<std::uint8_t>(level),   static_cast<std::uint8_t>(direction),
          static_cast<std::uint8_t>(colour)};
}

/// Merges the half pixels below a node by the pixel that they lie in.
std::vector<PixelPart> covered_parts(const BisectionTree& tree, int node) {
  const NodeShape& shape = tree.shapes[node];
  std::vector<cv::Point3f> moments(kBlockSide * kBlockSide);  // the centroid's, and the area
  const int depth = kFinestLevel - shape.level;
  for (int half = node << depth; half < (node + 1) << depth; ++half) {
    const NodeShape& leaf = tree.shapes[half];
    const cv::Point2f centroid =
        cv::Point2f(leaf.base_middle() - shape.base_middle()) - cv::Point2f(leaf.height()) / 3;
    moments[leaf.base_middle().y / 2 * kBlockSide + leaf.base_middle().x / 2] +=
        cv::Point3f(centroid.x, centroid.y, 1) / 2;
  }
  std::vector<PixelPart> parts;
  for (int pixel = 0; pixel < kBlockSide * kBlockSide; ++pixel) {
    const float area = moments[pixel].z;
    if (area == 0) continue;
    const cv::Point2f scaled =
        cv::Point2f(moments[pixel].x, moments[pixel].y) / (area * shape.height().dot(shape.height()));
    parts.push_back({static_cast<std::int16_t>(pixel % kBlockSide - shape.apex_x / 2),
                     static_cast<std::int16_t>(pixel / kBlockSide - shape.apex_y / 2), area,
                     scaled.dot(shape.height()), scaled.dot(shape.half_base())});
  }
  return parts;
}

struct TreeWithStorage : BisectionTree {
  std::vector<std::vector<PixelPart>> storage;

  TreeWithStorage() : BisectionTree{} {
    cv::Point height{kBlockSide, 0};
    for (int root = 0; root < 4; ++root) {
      shapes[kFirstRoot + root] = make_shape({kBlockSide, kBlockSide}, height, 0, 2 * root);
      height = shapes[kFirstRoot + root].half_base();
    }
    for (int node = 2 * kFirstRoot; node < kNodeEnd; ++node) {
      const NodeShape& parent = shapes[node / 2];
      const int side = 1 + node % 2;
      shapes[node] = make_shape(parent.base_middle(), parent.side_middles()[side] - parent.base_middle(),
                                parent.level + 1, (parent.direction + 1 + 2 * side) % 8);
    }
    for (int node = kFirstRoot; node < kNodeEnd; ++node) {
      const NodeShape& shape = shapes[node];
      if (!parts[shape.level][shape.direction].empty()) continue;
      parts[shape.level][shape.direction] = storage.emplace_back(covered_parts(*this, node));
      legs[shape.level] = std::sqrt(static_cast<float>(shape.height().dot(shape.height())) / 2);
    }
  }
};

}  // namespace

const BisectionTree& bisection_tree() {
  static const TreeWithStorage tree;
  return tree;
}

}  // namespace tvdenoise::mesh
