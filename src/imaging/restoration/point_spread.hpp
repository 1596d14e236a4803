#pragma once

#include "imaging/planes/field.hpp"
#include "tvdenoise/options.hpp"

namespace tvdenoise::imaging {

/// A blur as the solver takes it.
struct PointSpread {
  /// That of Options::psf or Options::psf_sigma, for the given channels of a picture that has `all_channels`.
  /// Throws InvalidOption.
  PointSpread(const Options& options, const Grid& grid, const std::vector<int>& channels, int all_channels);

  /// One for all channels, or one for each: CV_32F with the grid's axes and an odd size, centred, without a
  /// background, and of sum 1.
  Planes kernels;
  Zyx reach{};  ///< Of the widest, from its centre.
  Zyx halo{};   ///< How far from a sample the data that its result depends on lies.
};

}  // namespace tvdenoise::imaging
