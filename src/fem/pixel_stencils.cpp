#include "fem/pixel_stencils.hpp"

#include <algorithm>

#include "runtime/lasting.hpp"

namespace tvdenoise::fem {
namespace {

/// The quads of all rows start in the same columns, so that those of neighbours seldom overlap in part: a
/// load then waits for the store before it.
PixelStencil stencil_of(const mesh::Shape& shape) {
  const int left = std::ranges::min(shape.parts, {}, [](const auto& part) { return part.pixel.x; }).pixel.x;
  PixelStencil stencil;
  stencil.pixels.reserve(shape.parts.size());
  const int rows = shape.parts.back().pixel.y - shape.parts.front().pixel.y + 1;
  stencil.quads.reserve(shape.parts.size() / kQuad + 2 * rows);  // both ends of a row may be part of a quad
  for (const mesh::PixelPart& part : shape.parts) {
    const std::ptrdiff_t offset = mesh::tile_place(part.pixel);
    stencil.pixels.push_back({offset, part.area, part.integrals});
    const int lane = (part.pixel.x - left) % kQuad;
    if (stencil.quads.empty() || stencil.quads.back().offset != offset - lane)
      stencil.quads.push_back({offset - lane});
    stencil.quads.back().area[lane] = part.area;
    for (int side = 0; side < 3; ++side) stencil.quads.back().integrals[side][lane] = part.integrals[side];
  }
  return stencil;
}

struct StencilTable : std::array<PixelStencil, mesh::kShapes> {
  StencilTable() { std::ranges::transform(mesh::shapes(), begin(), stencil_of); }
};

}  // namespace

const PixelStencil& pixel_stencil(int shape) {
  return runtime::lasting<StencilTable>()[shape];
}

}  // namespace tvdenoise::fem
