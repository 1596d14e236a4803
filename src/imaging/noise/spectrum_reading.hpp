#pragma once

#include <optional>

#include "imaging/noise/block_sample.hpp"
#include "imaging/noise/noise_estimate.hpp"
#include "imaging/noise/perceptron.hpp"

// The blocks are sorted from flat to busy, and their powers and traits are averaged in a few groups. The
// noise's power in each band is regressed on those averages.

namespace tvdenoise::imaging {

/// The inputs of the regression for one plane. They do not depend on the units.
struct SpectrumEvidence {
  /// The logarithm of the flatter blocks' power. Inputs and outputs are relative to it.
  float anchor = 0;
  /// The logarithm of their finest power, which white noise cannot exceed. Empty unless they are Gaussian,
  /// unclipped and as they were recorded.
  std::optional<float> ceiling;
  std::vector<float> inputs;  ///< Empty if there are too few blocks.
  std::vector<int> cells;     ///< Of the blocks that speak for the plane.
};

/// For each plane. A block's power is first divided by its cell's entry in `variances`, if there are any.
std::vector<SpectrumEvidence> gather_evidence(const BlockSample& sample, const std::vector<float>& variances);

/// After the logarithm of the power in each band come these.
enum SpectrumOutput {
  kLogVariance = kBands,
  kLogDoubt,
  kOddsOfWhite,
  kOddsOfCompressed,
  kOddsOfHarm,
  kSpectrumOutputs
};

/// Noise this far below the anchor, in the logarithm of its variance, is taught and read as none.
constexpr float kLogVarianceOfNone = -8;

/// The level and the spectrum of the noise; 0 if there are too few blocks.
NoiseLevels estimate_noise(const BlockSample& sample, const std::vector<float>& variances = {},
                           const NoiseRegressions& regressions = fitted_regressions());

/// For images too small or too narrow for blocks: from the median second difference along the longer side.
NoiseLevels estimate_noise_without_blocks(const PlaneSource& source);

/// The level and the shape that have the given power in each band.
std::pair<double, NoiseShape> level_and_shape(const std::array<double, kBands>& powers, bool chroma);

}  // namespace tvdenoise::imaging
