#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "runtime/arena.hpp"

namespace tvdenoise::mesh {

struct Triangulation;

/// A half-open range of triangle numbers.
struct Range {
  int begin = 0;
  int end = 0;
};

/// A conforming mesh of right isosceles triangles as the image solver needs it. They all look the same in
/// their own coordinates, so a size and three neighbours stand in for the geometry.
///
/// Sides are numbered as in Triangulation, hypotenuse first; side i of triangle t has the slot i * size() +
/// t. Triangles are sorted into colours, and no two of one colour share a side.
struct IsoscelesMesh {
  static constexpr int kColours = 4;
  /// Colours start at multiples of this, with padding in between: triangles of leg 0 that face themselves.
  static constexpr int kAlignment = 16;
  static constexpr int aligned(int count) { return (count + kAlignment - 1) / kAlignment * kAlignment; }

  std::array<int, kColours + 1> colour_begin{};
  runtime::Array<float> leg;
  /// For each slot, the neighbour's slot for the same side. Boundary side b faces slot 3 * size() + b.
  runtime::Array<std::int32_t> across;
  /// The slot of each boundary side.
  std::vector<std::int32_t> boundary;

  [[nodiscard]] int size() const { return colour_begin.back(); }
  [[nodiscard]] int slot(int triangle, int side) const { return side * size() + triangle; }
  [[nodiscard]] bool is_outside(int slot) const { return slot >= 3 * size(); }
  [[nodiscard]] float area(int triangle) const { return leg[triangle] * leg[triangle] / 2; }
};

/// For a slot inside a mesh of the given size.
inline int triangle_of_slot(int slot, int size) {
  return slot - (slot >= size ? size : 0) - (slot >= 2 * size ? size : 0);
}

struct ColouredTriangulation {
  IsoscelesMesh mesh;
  std::vector<int> position;  ///< Of each of the triangulation's triangles in the mesh.
};

/// Throws Error unless every triangle is right isosceles with the right angle at corner 0.
ColouredTriangulation colour_triangulation(const Triangulation& triangulation);

}  // namespace tvdenoise::mesh
