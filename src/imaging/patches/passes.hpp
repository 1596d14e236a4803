#pragma once

#include <span>

#include "imaging/patches/kernels.hpp"
#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging::patches {

/// One round of grouping, filtering and averaging. It starts from an estimate h, which is u at first, and
/// works on blends h + share (g - h), which give back what h has lost.
struct Pass {
  GroupRule Kernels::*kernel;
  int spacing;  ///< Of the reference patches. At most their side, so that they cover the image.
  int phase;    ///< Of their grid, so that the passes' grids differ.
  Zyx radius;   ///< Of the search.
  float matched_share;
  float filtered_share;
  float variance;         ///< That the rule assumes, over that of the noise in g.
  float chroma_variance;  ///< The same for chroma; 0 if the pass leaves that as it is.
  float tv_share;  ///< Of u in the result: its errors differ from the patches', so a little of it helps.
  /// Where h varies over a patch by less than this share of the assumed variance, there is little to win. So
  /// every other reference, as on a chessboard, is left out there.
  float plain_share = 0;

  [[nodiscard]] const GroupRule& rule() const { return kernels().*kernel; }
  [[nodiscard]] Zyx patch() const { return {rule().depth, rule().side, rule().side}; }
  /// Along a row the search stops one short of its radius, which makes whole vectors.
  [[nodiscard]] int last_offset(int axis) const { return radius[axis] - (axis == 2 ? 1 : 0); }
  /// How far a sample of its result depends on its input.
  [[nodiscard]] int reach(int axis) const { return 2 * radius[axis] + patch()[axis] - 1; }
  /// Whether even a reference in a corner finds enough patches for a group.
  [[nodiscard]] bool fits(const Zyx& size) const;
};

std::span<const Pass> square_passes();
std::span<const Pass> cube_passes();

}  // namespace tvdenoise::imaging::patches
