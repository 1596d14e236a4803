#pragma once

#include <array>
#include <optional>
#include <vector>

#include "imaging/noise/readings.hpp"

namespace tvdenoise::imaging {

/// variance = gain * (brightness - offset)^exponent, with the exponent 1 for photons and 2 for speckle.
struct PowerLaw {
  int exponent = 1;
  double gain = 1;
  double offset = 0;
  double least_signal = 0;  ///< Brightness counts as at least this far above the offset.

  /// The mean over brightnesses that have the variance `scatter`.
  [[nodiscard]] double variance(double brightness, double scatter = 0) const;
};

/// For photon counts. In a dim area the few pixels that give the brightness often hold no photon at all, and
/// the next one that does would pass for a star. So the signal counts as at least a fraction of a photon,
/// or in a still dimmer image as its mean.
PowerLaw photon_law(double gain, double offset, double mean_signal);

/// The law of least loss. A given gain or offset is kept. Noise that does not grow with the signal gets an
/// offset far below the data. The readings must not be empty.
PowerLaw fit_power_law(const Readings& readings, int exponent, std::optional<double> gain = {},
                       std::optional<double> offset = {});

/// The variance at any brightness: a power law or a constant, times corrections for what that misses, such as
/// a camera's tone curve.
struct BrightnessCurve {
  std::optional<PowerLaw> law;
  std::vector<std::array<double, 2>> log_corrections;  ///< At rising brightnesses; may be empty.

  [[nodiscard]] bool flat() const { return !law && log_corrections.empty(); }
  [[nodiscard]] double variance(double brightness, double scatter = 0) const;
};

/// The levels of a few classes of brightness, for readings whose level is 0 on the whole.
std::vector<std::array<double, 2>> fit_corrections(Readings readings, float overlap);

/// Linear between the (x, y) pairs, which rise in x, and constant beyond them.
double interpolate(const std::vector<std::array<double, 2>>& knots, double x);

}  // namespace tvdenoise::imaging
