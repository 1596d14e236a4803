#include "fem/side_field.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "runtime/batches.hpp"

namespace tvdenoise::fem {
namespace {

// Each index is read once for all channels. Loads are what these loops run out of, so they take two at once.

std::uint64_t load_two(const void* from) {
  std::uint64_t two = 0;
  std::memcpy(&two, from, sizeof two);
  return two;
}

std::uint32_t one_of(std::uint64_t two, int which) {
  return static_cast<std::uint32_t>((which == 0) == (std::endian::native == std::endian::little) ? two
                                                                                                 : two >> 32);
}

template <int Channels>
void gather_channels(const float* from, std::ptrdiff_t stride, const std::int32_t* indices, int count,
                     float* copies) {
  using Four = float __attribute__((vector_size(4 * sizeof(float))));
  for (std::ptrdiff_t first = 0; first < count; first += mesh::Run::kPadding) {
#pragma GCC unroll 4
    for (int k = 0; k < mesh::Run::kPadding; k += 4) {
      const std::uint64_t front = load_two(indices + first + k), back = load_two(indices + first + k + 2);
#pragma GCC unroll 3
      for (int c = 0; c < Channels; ++c) {
        const float* channel = from + c * stride;
        const Four numbers{channel[one_of(front, 0)], channel[one_of(front, 1)], channel[one_of(back, 0)],
                           channel[one_of(back, 1)]};
        std::memcpy(copies + c * mesh::Run::kLongest + first + k, &numbers, sizeof numbers);
      }
    }
  }
}

template <int Channels>
void scatter_channels(const float* copies, const std::int32_t* indices, int count, float* to,
                      std::ptrdiff_t stride) {
  runtime::for_each_place<Channels == 1 ? 8 : 4>(
      count / 2, [=](std::ptrdiff_t pair) { return load_two(indices + 2 * pair); },
      [=](std::ptrdiff_t pair, std::uint64_t places) {
#pragma GCC unroll 3
        for (int c = 0; c < Channels; ++c) {
          const std::uint64_t numbers = load_two(copies + c * mesh::Run::kLongest + 2 * pair);
          for (const int which : {1, 0}) {
            const std::uint32_t bits = one_of(numbers, which);
            std::memcpy(to + c * stride + one_of(places, which), &bits, sizeof bits);
          }
        }
      });
}

}  // namespace

SideField::SideField(const mesh::IsoscelesMesh& mesh, int channels)
    : channels_(channels),
      stride_((mesh.extent.sides / mesh::Run::kPadding + 1) * mesh::Run::kPadding),
      numbers_(stride_ * channels) {}

void gather(const float* from, int lines, std::ptrdiff_t stride, const std::int32_t* indices, int count,
            float* copies) {
  (lines == 1 ? gather_channels<1> : gather_channels<3>)(from, stride, indices, count, copies);
}

void scatter(const float* copies, const std::int32_t* indices, int count, SideField& to) {
  (to.channels() == 1 ? scatter_channels<1> : scatter_channels<3>)(copies, indices, count, to[0],
                                                                   to.stride());
}

SidePair averaged_pair(const mesh::IsoscelesMesh& mesh, const runtime::Array<float>& means, int channels) {
  SidePair pair{{mesh, channels}, {mesh, channels}};
  const auto take_mean = [&](int triangle, int side, int count) {
    for (int c = 0; c < channels; ++c) {
      std::copy_n(&means[static_cast<std::size_t>(c) * mesh.extent.triangles + triangle], count,
                  pair.values[c] + side);
      std::fill_n(pair.fluxes[c] + side, count, 0.0F);
    }
  };
  mesh.for_each_tile([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      for (int side = 0; side < 3; ++side) {
        if (run.owns[side]) take_mean(run.first, run.start[side], run.padded());
      }
    }
  });
  for (const mesh::BoundarySide& lone : mesh.boundary) {
    if (lone.outward < 0) take_mean(lone.triangle, lone.side, 1);
  }
  // The owner's mean alone is noisier, which leaves the slopes of large triangles swinging.
  mesh.for_each_tile([&](int tile) {
    for (const mesh::Run& run : mesh.tiles[tile]) {
      RunSides values(mesh, run, pair.values);
      for (int c = 0; c < channels; ++c) {
        const float* mean = &means[static_cast<std::size_t>(c) * mesh.extent.triangles + run.first];
        for (int side = 0; side < 3; ++side) {
          if (!run.owns[side])
            std::transform(mean, mean + run.padded(), values(side, c), values(side, c),
                           [](float own, float other) { return (own + other) / 2; });
        }
      }
      values.store(pair.values);
    }
  });
  return pair;
}

}  // namespace tvdenoise::fem
