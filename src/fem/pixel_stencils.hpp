#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "mesh/leaf.hpp"

// The pixel parts of each shape, as weights at offsets in a tile's pixels.

namespace tvdenoise::fem {

constexpr int kQuad = 4;
using Quad = float __attribute__((vector_size(kQuad * sizeof(float))));

static_assert(mesh::kTileWidth + kQuad <= mesh::kTilePitch);

/// See mesh::PixelPart. A Quad has the weights of pixels side by side, with zeros outside the triangle.
template <class Weight>
struct StencilTerm {
  std::ptrdiff_t offset = 0;
  Weight area{};
  std::array<Weight, 3> integrals{};
};

struct PixelStencil {
  std::vector<StencilTerm<float>> pixels;
  std::vector<StencilTerm<Quad>> quads;
};

const PixelStencil& pixel_stencil(int shape);

}  // namespace tvdenoise::fem
