#pragma once

#include <cstddef>
#include <functional>

#include "imaging/patches/tile.hpp"

namespace tvdenoise::imaging::patches {

/// The weighted sums of a pass's filtered patches, for each sample of the problem and each channel.
struct PassSums {
  Planes sums;
  Planes weights;

  /// Zeros, in the shape of `like`.
  explicit PassSums(const Planes& like);

  /// Adds the groups of the references that start in `box`, if the pass fits. Runs on the current team, and
  /// calls `progress` on this thread with the share that is done.
  void add_groups(const PassInput& input, const Box& box, const std::function<void(double)>& progress);

  /// The next estimate, in place of the sums. It is set only within `box`, which must have all its groups.
  Planes average(const PassInput& input, const Box& box) &&;
};

/// The most memory that add_groups takes for tiles of squares, with any number of threads.
std::size_t tile_bytes(int channels);

}  // namespace tvdenoise::imaging::patches
