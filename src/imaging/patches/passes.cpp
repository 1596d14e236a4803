#include "imaging/patches/passes.hpp"

#include <algorithm>

namespace tvdenoise::imaging::patches {

bool Pass::fits(const Zyx& size) const {
  int candidates = 1;
  for (int axis = 0; axis < 3; ++axis) {
    candidates *= std::clamp(size[axis] - patch()[axis] + 1, 0, last_offset(axis) + 1);
  }
  return candidates >= rule().members;
}

// The shares and variances gave the best mean PSNR on photographs with sigma 15 to 50, and on an MR volume
// and a porous solid. Closer references, wider searches and a fourth pass each gain under 0.03 dB. Chroma has
// little detail to lose, so it is filtered harder, and gains little from the last pass. The plain
// shares cost up to 0.02 dB; in a last pass or among cubes they cost more, and save less.

std::span<const Pass> square_passes() {
  static constexpr Pass kPasses[] = {
      {&Kernels::threshold_squares, 7, 0, {0, 8, 8}, 0.25F, 1, 1, 1.6F, 0, 0.2F},
      {&Kernels::ridge_squares, 7, 3, {0, 16, 16}, 0.5F, 1, 1.3F, 1.4F, 0.03F, 0.2F},
      {&Kernels::ridge_small_squares, 6, 0, {0, 13, 16}, 0.05F, 0.6F, 0.37F, 0, 0.1F},
  };
  return kPasses;
}

std::span<const Pass> cube_passes() {
  static constexpr Pass kPasses[] = {
      {&Kernels::threshold_cubes, 3, 0, {2, 2, 4}, 0.35F, 1, 1.2F, 1.9F, 0},
      {&Kernels::ridge_cubes, 4, 1, {3, 3, 4}, 0.4F, 1, 0.9F, 1, 0},
      {&Kernels::ridge_cubes, 4, 3, {3, 3, 4}, 0.3F, 0.5F, 0.25F, 0, 0},
  };
  return kPasses;
}

}  // namespace tvdenoise::imaging::patches
