#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "imaging/noise/spectrum_reading.hpp"

// Each block gives a reading of the noise's variance there: its power, weighted by the inverse of the noise's
// spectrum, times the share of that which is noise. The share and its error are regressed on the block's
// spectrum and traits. They do not depend on its level, so the readings are independent evidence of that.

namespace tvdenoise::imaging {

struct Reading {
  int cell = 0;
  float brightness = 0;
  float scatter = 0;  ///< The variance of the brightness within the block.
  float level = 0;    ///< The logarithm of the noise's variance, less what has been fitted.
  float share = 0;    ///< The logarithm of the noise's share of the block.
  float weight = 0;   ///< Up to 1, for a block of pure noise.
};
using Readings = std::vector<Reading>;

/// The inputs of the regression, for blocks of luma under the given noise.
class ShareEvidence {
 public:
  explicit ShareEvidence(const NoiseLevels& noise);

  /// That of the noise's level, for a block of pure noise.
  [[nodiscard]] float variance(const BlockStatistics& block) const;
  [[nodiscard]] std::vector<float> inputs(const BlockStatistics& block) const;

 private:
  std::array<float, kBands> weights_{};
  std::array<float, kBands> log_shape_{};
  std::vector<float> context_;
};

/// For the sample's blocks of luma. Those that are partly padded, saturated or drawn have neither the
/// brightness nor the noise of their place, and are left out if enough others remain.
Readings read_blocks(const BlockSample& sample, const NoiseLevels& noise,
                     const NoiseRegressions& regressions);

/// Huber's loss: quadratic within two standard deviations of a pure reading, and growing by 1 a unit beyond.
constexpr float kReadingSpread = 0.25F;

inline float huber_loss(float miss, float spread = kReadingSpread) {
  return std::abs(miss) < spread ? miss * miss / (2 * spread) : std::abs(miss) - spread / 2;
}

/// The loss's slope over the miss, for reweighted least squares.
inline float huber_weight(float miss, float spread = kReadingSpread) {
  return 1 / std::max(std::abs(miss), spread);
}

double total_loss(const Readings& readings, float fit = 0);

/// The constant of least loss, when a reading of 0 with the weight `caution` is added.
float fit_level(const Readings& readings, float caution = 0);

}  // namespace tvdenoise::imaging
