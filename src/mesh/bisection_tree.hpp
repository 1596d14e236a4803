#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core/types.hpp>
#include <span>

// Image meshes are made of square blocks of pixels. A block starts as four triangles round its centre, and
// each can be halved along its height until it is half a pixel. These are all the triangles that can arise.

namespace tvdenoise::mesh {

constexpr int kBlockSide = 32;
constexpr int kFinestLevel = 9;

/// Nodes are numbered as a heap: 4 to 7 are the roots, and node n has the children 2 n, whose hypotenuse is
/// its side 1, and 2 n + 1, on side 2.
using Node = std::uint16_t;
constexpr Node kFirstRoot = 4;
constexpr int first_node_of_level(int level) {
  return kFirstRoot << level;
}
constexpr int kNodeEnd = first_node_of_level(kFinestLevel + 1);

/// Positions are in half pixels from the block's top left corner.
struct NodeShape {
  std::uint8_t apex_x, apex_y;
  std::int8_t height_x, height_y;  ///< From the apex to the middle of the hypotenuse.
  std::uint8_t level;
  std::uint8_t direction;  ///< Of the height, in eighths of a turn.
  std::uint8_t colour;     ///< Neighbours differ in it, in any conforming mesh.

  [[nodiscard]] cv::Point apex() const { return {apex_x, apex_y}; }
  [[nodiscard]] cv::Point height() const { return {height_x, height_y}; }
  [[nodiscard]] cv::Point half_base() const { return {-height_y, height_x}; }
  [[nodiscard]] cv::Point base_middle() const { return apex() + height(); }
  [[nodiscard]] std::array<cv::Point, 3> corners() const {
    return {apex(), base_middle() - half_base(), base_middle() + half_base()};
  }
  [[nodiscard]] std::array<cv::Point, 3> side_middles() const {
    const cv::Point to_first{(height_x - height_y) / 2, (height_x + height_y) / 2};
    return {base_middle(), apex() + to_first, base_middle() - to_first};
  }
};

/// The part of one pixel that a triangle covers.
struct PixelPart {
  std::int16_t x, y;  ///< From the apex.
  float area;
  float along, sideways;  ///< The part's centroid is base_middle + along * height + sideways * half_base.
};

struct BisectionTree {
  std::array<NodeShape, kNodeEnd> shapes;
  std::array<float, kFinestLevel + 1> legs;                                       ///< By level, in pixels.
  std::array<std::array<std::span<const PixelPart>, 8>, kFinestLevel + 1> parts;  ///< By level and direction.
};

const BisectionTree& bisection_tree();

}  // namespace tvdenoise::mesh
