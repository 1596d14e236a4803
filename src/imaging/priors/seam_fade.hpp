#pragma once

#include <algorithm>

#include "imaging/planes/plane_source.hpp"
#include "mesh/bisection_tree.hpp"

namespace tvdenoise::imaging {

/// Two strips each miss a plateau that crosses their seam by a little, which could show as a step. So the
/// lower one's first rows fade in from what the upper one made of them when it looked ahead.
class SeamFade {
 public:
  /// How many rows fade. A strip knows only the nearer half of its look-ahead well.
  static int rows_for(int look_ahead) { return std::min(mesh::kBlockSide, look_ahead / 2); }

  [[nodiscard]] bool pending() const { return !ahead_.empty(); }
  /// Takes those rows below a strip's seam.
  void keep(Planes ahead) { ahead_ = std::move(ahead); }

  /// Adds `share` times the change to the first rows of `target`; `own` starts with what the lower strip
  /// makes of them. Returns the change's sum of squares.
  double apply(const Planes& own, float share, Planes& target);

 private:
  Planes ahead_;
};

}  // namespace tvdenoise::imaging
