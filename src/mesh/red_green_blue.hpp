#pragma once

#include <span>
#include <vector>

#include "mesh/triangulation.hpp"

namespace tvdenoise::mesh {

struct Refinement {
  /// The coarse vertices keep their indices.
  Triangulation mesh;
  /// For each triangle, the coarse triangle that contains it.
  std::vector<int> parent;
};

/// Cuts each marked triangle into four similar ones (red) and, to avoid hanging nodes, others into two
/// (green) or three (blue), always through the reference side. Right isosceles triangles stay so.
Refinement refine_red_green_blue(const Triangulation& coarse, std::span<const int> marked);

}  // namespace tvdenoise::mesh
