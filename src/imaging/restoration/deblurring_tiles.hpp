#pragma once

#include "imaging/priors/prior.hpp"
#include "imaging/restoration/blur_model.hpp"

namespace tvdenoise::imaging {

/// Undoes a blur in the strips of one field. Each is cut into tiles that fit its scratch memory. A tile is
/// solved with a halo, as a picture of its own, and only its core is kept.
class DeblurringTiles {
 public:
  /// The first two must outlive this.
  DeblurringTiles(const BlurModel& model, const Parameters& parameters, bool texture);

  [[nodiscard]] StageNeeds needs() const;
  /// From the strip with its halo, to its own slices.
  Planes deblur_strip(const Strip& strip, const Excerpt& excerpt, const Reporter& report);

  PriorOutcome outcome;  ///< So far. Its iterations are the steps of the longest tile, and it has no bound.

 private:
  /// Into how many tiles to cut an excerpt along each axis.
  [[nodiscard]] Zyx tile_counts(const Zyx& size, double bytes) const;
  [[nodiscard]] int least_core(int axis) const;
  /// For each sample of a tile's unknown picture.
  [[nodiscard]] double bytes_per_sample() const;
  /// For each slice of the smallest tile.
  [[nodiscard]] double least_bytes_per_slice() const;

  const BlurModel& model_;
  const Parameters& parameters_;
  bool texture_;
};

}  // namespace tvdenoise::imaging
