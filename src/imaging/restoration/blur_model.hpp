#pragma once

#include <cmath>
#include <optional>

#include "imaging/planes/sample_rows.hpp"
#include "imaging/restoration/point_spread.hpp"

// Everything here is in the units of the planes.

namespace tvdenoise::imaging {

/// Photon counts: the variance at a value v is `slope` (v - `zero`) times that of the problem's level.
struct CountingLaw {
  float slope = 1;
  float zero = 0;
};

/// Reads boxes of a problem that span the same planes, with their holes.
using BoxReader = std::function<std::vector<Excerpt>(const std::vector<Box>&)>;

/// A bounded sample of a problem, from where it shows the most.
std::vector<Excerpt> blur_sample(const Grid& grid, const PointSpread& spread, const BoxReader& read);

/// How the samples of a problem came about.
struct BlurModel {
  /// `range` and `full_scale` are in sample values. Counts are recognised by the sample's noise, unless
  /// `counted` already says so.
  BlurModel(PointSpread of_blur, const std::vector<Excerpt>& sample, SampleScale scale, SampleRange range,
            double full_scale, bool counted);

  PointSpread spread;
  std::optional<CountingLaw> counts;
  float floor = -HUGE_VALF;      ///< No light is darker.
  float saturation = HUGE_VALF;  ///< A sample this high says only that there was at least as much light.
  double contrast = 0;           ///< The standard deviation of the sample.
  bool fits = true;              ///< False if no picture was found that this blur turns into the data.
};

}  // namespace tvdenoise::imaging
