#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core/types.hpp>
#include <vector>

// Image meshes are made of square blocks of pixels. A block starts as four triangles round its centre, and
// each can be halved along its height until it is half a pixel. So every triangle is one of 40 shapes, moved
// by whole pixels: ten levels, in four quarter turns each.

namespace tvdenoise::mesh {

constexpr int kBlockSide = 32;
constexpr int kFinestLevel = 9;
constexpr int kTurns = 4;
constexpr int kFirstFinest = kTurns * kFinestLevel;
constexpr int kShapes = kFirstFinest + kTurns;

/// The part of one pixel that a triangle covers.
struct PixelPart {
  cv::Point pixel;  ///< From the apex.
  float area;
  std::array<float, 3>
      integrals;  ///< Of the affine functions that are 1 at the middle of one side, 0 at the others.
};

/// Positions are in half pixels from the apex, the corner with the right angle. Side i faces corner i.
struct Shape {
  cv::Point height;  ///< From the apex to the middle of the hypotenuse, which is the children's apex.
  float leg = 0;     ///< In pixels.
  std::vector<PixelPart> parts;

  [[nodiscard]] float area() const { return static_cast<float>(height.dot(height)) / 4; }
  [[nodiscard]] cv::Point half_base() const { return {-height.y, height.x}; }
  [[nodiscard]] std::array<cv::Point, 3> corners() const {
    return {cv::Point(), height - half_base(), height + half_base()};
  }
  /// The sum of the two ends of a side.
  [[nodiscard]] cv::Point twice_middle(int side) const { return 2 * height - corners()[side]; }
  [[nodiscard]] cv::Point middle(int side) const {
    return {twice_middle(side).x / 2, twice_middle(side).y / 2};
  }
  /// Outward, and as long as the side.
  [[nodiscard]] cv::Point normal(int side) const {
    return side == 0 ? 2 * height : (side == 1 ? half_base() : -half_base()) - height;
  }
};

/// Shape kTurns * level + turn. Round one apex, side 1 of a shape is side 2 of the next turn.
const std::array<Shape, kShapes>& shapes();

constexpr bool is_finest(int shape) {
  return shape >= kFirstFinest;
}

/// The halves whose hypotenuses are sides 1 and 2.
constexpr std::array<int, 2> children(int shape) {
  return {shape + kTurns, shape / kTurns * kTurns + kTurns + (shape + 1) % kTurns};
}

}  // namespace tvdenoise::mesh
