#include "fem/side_field.hpp"

#include <algorithm>
#include <cstring>

namespace tvdenoise::fem {
namespace {

// Each index is read once for all channels.

template <int Channels>
void gather_channels(const float* from, std::ptrdiff_t stride, const std::int32_t* indices, int count,
                     float* copies) {
  using Four = float __attribute__((vector_size(4 * sizeof(float))));
  for (int first = 0; first < count; first += mesh::Run::kPadding) {
#pragma GCC unroll 4
    for (int k = first; k < first + mesh::Run::kPadding; k += 4) {
      const std::ptrdiff_t at[] = {indices[k], indices[k + 1], indices[k + 2], indices[k + 3]};
#pragma GCC unroll 3
      for (int c = 0; c < Channels; ++c) {
        const float* channel = from + c * stride;
        const Four numbers{channel[at[0]], channel[at[1]], channel[at[2]], channel[at[3]]};
        std::memcpy(copies + c * mesh::Run::kLongest + k, &numbers, sizeof numbers);
      }
    }
  }
}

template <int Channels>
void scatter_channels(const float* copies, const std::int32_t* indices, int count, float* to,
                      std::ptrdiff_t stride) {
#pragma GCC unroll 4
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    const std::ptrdiff_t at = indices[k];
#pragma GCC unroll 3
    for (int c = 0; c < Channels; ++c) to[c * stride + at] = copies[c * mesh::Run::kLongest + k];
  }
}

}  // namespace

SideField::SideField(const mesh::IsoscelesMesh& mesh, int channels)
    : channels_(channels),
      stride_((mesh.extent.sides / mesh::Run::kPadding + 1) * mesh::Run::kPadding),
      numbers_(stride_ * channels) {}

SideField SideField::zeros(const mesh::IsoscelesMesh& mesh, int channels) {
  SideField field(mesh, channels);
  runtime::parallel_rows(mesh.extent.sides, 1, [&](int begin, int end) {
    for (int c = 0; c < channels; ++c) std::fill(field[c] + begin, field[c] + end, 0.0F);
  });
  return field;
}

void gather(const float* from, int lines, std::ptrdiff_t stride, const std::int32_t* indices, int count,
            float* copies) {
  (lines == 1 ? gather_channels<1> : gather_channels<3>)(from, stride, indices, count, copies);
}

void scatter(const float* copies, const std::int32_t* indices, int count, SideField& to) {
  (to.channels() == 1 ? scatter_channels<1> : scatter_channels<3>)(copies, indices, count, to[0],
                                                                   to.stride());
}

SidePair averaged_pair(const mesh::IsoscelesMesh& mesh, const runtime::Array<float>& means, int channels) {
  SidePair pair{SideField::zeros(mesh, channels), SideField::zeros(mesh, channels)};
  mesh.for_each_tile_in_turn([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      RunSides values(mesh, run, pair.values);
      for (int c = 0; c < channels; ++c) {
        const float* mean = &means[static_cast<std::size_t>(c) * mesh.extent.triangles + run.first];
        for (int side = 0; side < 3; ++side) {
          float* value = values(side, c);
          for (int k = 0; k < run.count; ++k) value[k] += mean[k] / 2;
        }
      }
      values.store(pair.values);
    }
  });
  for (int c = 0; c < channels; ++c) {
    for (const mesh::BoundarySide& lone : mesh.boundary) pair.values[c][lone.side] *= 2;
  }
  return pair;
}

}  // namespace tvdenoise::fem
