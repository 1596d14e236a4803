#pragma once

#include <optional>

#include "imaging/joint/member.hpp"

namespace tvdenoise::imaging::joint {

/// The finest detail of each member that the other members do not predict: its noise, and what it alone
/// shows.
struct UnsharedNoise {
  std::vector<double> levels;  ///< For each member, at low frequencies.
  cv::Mat factor;              ///< On all levels, at each pixel.
  /// The noise is between this share of the levels and all of them. It is 1 if the detail is white.
  double least_share = 1;
};

/// Of the members' first planes. Nothing if they are too few or too small, if some repeat others' noise, or
/// if that detail is far from white.
std::optional<UnsharedNoise> measure_unshared_noise(const Members& members);

}  // namespace tvdenoise::imaging::joint
