#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "imaging/planes/layer.hpp"
#include "imaging/planes/reporter.hpp"

// A field passes through a list of stages in strips of whole slices, from the first on. Each stage reads
// layers that earlier ones wrote, and writes its own. A small field is a single strip.

namespace tvdenoise::imaging {

struct StageNeeds {
  int above = 0;    ///< Slices of input that it reads before those that it answers for,
  int below = 0;    ///< and after them.
  int granule = 1;  ///< Its strips meet at multiples of this.
  double cost = 0;  ///< Its time, as a multiple of the solve's on the uniform mesh. For progress.
  /// What it keeps, for each position in a strip with its margins.
  double bytes_per_sample = 0;
  /// What it needs on top of that while it runs: the least that may do, and the most that it can use.
  double least_scratch_per_sample = 0;
  double most_scratch_per_sample = 0;
  double fixed_bytes = 0;  ///< For all threads together.
  int period = 1;          ///< Of the grids that it lays over the field from its first corner.
};

/// Slices of the field.
struct Strip {
  int top = 0;
  int bottom = 0;      ///< The stage answers for the slices from `top` up to here.
  int halo_begin = 0;  ///< With the stage's margins, as far as the field goes.
  int halo_end = 0;
  std::size_t scratch_bytes = SIZE_MAX;

  /// The strip's own slices, counted from the start of its halo.
  [[nodiscard]] cv::Range own() const { return {top - halo_begin, bottom - halo_begin}; }
  /// Those of fields that start with the halo.
  template <class Fields>
  [[nodiscard]] Fields without_halo(const Fields& fields) const {
    return slices_of(fields, own().start, own().end);
  }
};

struct Stage {
  StageNeeds needs;
  /// Takes the strips in order, and appends to `output`, which may lag behind until the last one.
  std::function<void(const Strip&, const Reporter&)> run;
  const Layer* output = nullptr;  ///< Null if it finishes each strip.
};

}  // namespace tvdenoise::imaging
