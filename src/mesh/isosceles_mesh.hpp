#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "runtime/arena.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::mesh {

struct Triangulation;

/// Congruent triangles with consecutive numbers, no two of which share a side. Side 0 is the hypotenuse.
///
/// One of the two triangles of a side owns it, and fluxes count outward from that one. A run numbers the
/// sides that it owns consecutively. Where its k-th triangle meets the k-th of one other run, the side is
/// `paired` and consecutive for both. Only the rest need an index.
struct Run {
  /// Runs are padded to a multiple of this, which every vector width divides, with copies of a triangle.
  static constexpr int kPadding = 16;
  static constexpr int kLongest = 512;

  int shape = 0;  ///< In a BlockMesh.
  int size = 0;   ///< The place of its leg among the mesh's.
  float leg = 0;
  std::array<bool, 3> owns{};
  std::array<bool, 3> paired{};
  int count = 0;
  int first = 0;
  std::array<int, 3> start{};  ///< Of its part of the links if it has one, or else of the side numbers.

  [[nodiscard]] int padded() const { return (count + kPadding - 1) / kPadding * kPadding; }
  [[nodiscard]] float area() const { return leg * leg / 2; }
  [[nodiscard]] bool linked(int side) const { return !owns[side] && !paired[side]; }
  [[nodiscard]] float outward(int side) const { return owns[side] ? 1 : -1; }
};

/// The lengths of a mesh's arrays, with padding.
struct Extent {
  int triangles = 0;
  int sides = 0;
  int links = 0;

  /// Appends the runs for `count` triangles like those of `run`. Where another run owns a paired side,
  /// the caller sets its start.
  void add_runs(Run run, int count, std::vector<Run>& runs);
};

struct BoundarySide {
  int side;
  int triangle;  ///< Beside it, if that does not own it.
  float length;
  float outward;  ///< The sign that makes its flux the one out of the mesh.
};

/// A conforming mesh of right isosceles triangles as the image solver needs it. They all look the same in
/// their own coordinates, so a size and three side numbers stand in for the geometry.
struct IsoscelesMesh {
  std::vector<std::vector<Run>> tiles;    ///< Each is the work of one task. Its runs are sorted by `size`.
  std::array<std::vector<int>, 2> turns;  ///< The tiles, in two groups; no two in a group share a side.
  std::vector<int> tile_sides;  ///< Where the sides that each tile owns start, and where the last ones end.
  std::vector<float> legs;
  Extent extent;
  runtime::Array<std::int32_t> links;
  std::vector<BoundarySide> boundary;

  /// The number of a side of the run's k-th triangle.
  [[nodiscard]] int side(const Run& run, int which, int k) const {
    return run.linked(which) ? links[run.start[which] + k] : run.start[which] + k;
  }
  [[nodiscard]] std::array<int, 3> sides(const Run& run, int k) const {
    return {side(run, 0, k), side(run, 1, k), side(run, 2, k)};
  }
  /// Without padding.
  [[nodiscard]] std::size_t triangles_in_tiles(int count) const;

  /// Calls `visit(tile)` for all, in parallel.
  void for_each_tile(const std::function<void(int)>& visit) const {
    runtime::parallel_for(static_cast<int>(tiles.size()), visit);
  }
  /// The same for visits that write to sides that they do not own.
  void for_each_tile_in_turn(const std::function<void(int)>& visit) const {
    for (const std::vector<int>& turn : turns)
      runtime::parallel_for(static_cast<int>(turn.size()), [&](int i) { visit(turn[i]); });
  }
};

/// A single tile. The first of a side's triangles owns it.
struct ColouredTriangulation {
  IsoscelesMesh mesh;
  std::vector<int> triangle_numbers;  ///< In the mesh, for each of the triangulation's triangles
  std::vector<int> side_numbers;      ///< and sides.
};

/// Throws Error unless every triangle is right isosceles with the right angle at corner 0. The boundary sides
/// keep their order.
ColouredTriangulation colour_triangulation(const Triangulation& triangulation);

}  // namespace tvdenoise::mesh
