#pragma once

#include "imaging/patches/kernels.hpp"
#include "imaging/patches/kernels/across_lanes.hpp"

// A group of patches as a matrix with a row for each member, and its way from a tile and back.

namespace tvdenoise::imaging::patches {
namespace {

constexpr int round_up(int count, int multiple) {
  return (count + multiple - 1) / multiple * multiple;
}

template <int Depth, int Side>
struct Shape {
  static constexpr int kSide = Side;
  static constexpr int kRows = Depth * Side;
  static constexpr int kSamples = kRows * Side;
  static constexpr int kPadded = round_up(kSamples, kLanes);

  static int row_start(TileLayout layout, int row) {
    return row / Side * layout.plane_stride + row % Side * layout.row_stride;
  }
};

template <int Members>
struct Group {
  int patches[Members];
};

template <class Patch, int Members>
inline void gather_patches(TileLayout layout, const Group<Members>& group, const float* samples,
                           float* matrix) {
  for (const int patch : group.patches) {
    if constexpr (Patch::kPadded > Patch::kSamples) store(matrix + Patch::kPadded - kLanes, Floats{});
#pragma GCC unroll 16
    for (int row = 0; row < Patch::kRows; ++row) {
      __builtin_memcpy(matrix + row * Patch::kSide, samples + patch + Patch::row_start(layout, row),
                       Patch::kSide * sizeof(float));
    }
    matrix += Patch::kPadded;
  }
}

/// to[i] += weight * window[i] * from[i], in the widest pieces that fit.
template <int Count>
inline void add_windowed(float* to, const float* from, const float* window, float weight) {
  constexpr int kPiece = Count >= 8 && kLanes >= 8 ? 8 : Count >= 4 ? 4 : 2;
  // GCC drops a size that depends on the template from `using`.
  typedef float Piece __attribute__((vector_size(4 * kPiece)));  // NOLINT(modernize-use-using)
  Piece sums;
  Piece values;
  Piece taper;
  __builtin_memcpy(&sums, to, sizeof sums);
  __builtin_memcpy(&values, from, sizeof values);
  __builtin_memcpy(&taper, window, sizeof taper);
  sums += weight * taper * values;
  __builtin_memcpy(to, &sums, sizeof sums);
  if constexpr (Count > kPiece)
    add_windowed<Count - kPiece>(to + kPiece, from + kPiece, window + kPiece, weight);
}

template <class Patch, int Members, class Weight>
inline void scatter_patches(TileLayout layout, const Group<Members>& group, const float* matrix,
                            const Channel& channel, Weight weight_of) {
  const float* window = channel.window;
  for (int member = 0; member < Members; ++member, matrix += Patch::kPadded) {
    float* sums = channel.sums + group.patches[member];
    const float weight = weight_of(member);
    channel.weights[group.patches[member]] += weight;
#pragma GCC unroll 16
    for (int row = 0; row < Patch::kRows; ++row) {
      add_windowed<Patch::kSide>(sums + Patch::row_start(layout, row), matrix + row * Patch::kSide,
                                 window + row * Patch::kSide, weight);
    }
  }
}

}  // namespace
}  // namespace tvdenoise::imaging::patches
