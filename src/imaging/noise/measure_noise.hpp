#pragma once

#include "imaging/noise/brightness_curve.hpp"
#include "imaging/noise/noise_model.hpp"

namespace tvdenoise::imaging {

/// In the units of the planes.
struct MeasuredNoise {
  NoiseLevels levels;     ///< Their RMS over the image.
  BrightnessCurve curve;  ///< As a multiple of that level's variance.
  bool uneven = false;    ///< It also varies with position.
};

/// Reads the spectrum, with it how the level varies, and if that does, the spectrum again without the
/// variation.
MeasuredNoise measure_noise(const BlockSample& sample,
                            const NoiseRegressions& regressions = fitted_regressions());

/// For noise that is known to follow a power law. A given gain or offset is kept.
MeasuredNoise measure_noise_by_law(const BlockSample& sample, int exponent, std::optional<double> gain,
                                   std::optional<double> offset);

/// Of the blocks that are no brighter; 0 if there are too few.
double variance_below(const BlockSample& sample, const NoiseLevels& levels, double brightness);

/// Gives the model the factor by which the noise differs from place to place, beyond `curve`. That holds
/// pairs of a brightness and the variance there, as a multiple of the level's.
void measure_field(const PlaneSource& source, const NoiseLevels& levels,
                   const std::vector<std::array<double, 2>>& curve, NoiseModel& model);

}  // namespace tvdenoise::imaging
