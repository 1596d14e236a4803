#pragma once

#include "imaging/noise/brightness_curve.hpp"

// How the noise's level varies is fitted to the readings in several ways. Texture too varies with brightness
// and position, so the best fit is not always the truest. Which one is, is regressed on how they fit.

namespace tvdenoise::imaging {

/// The variance as a curve against brightness times a field, each of which may be flat.
struct Explanation {
  BrightnessCurve curve;
  cv::Mat_<float> log_field;

  [[nodiscard]] bool is_flat() const { return curve.flat() && log_field.empty(); }
  [[nodiscard]] float log_variance(const Reading& reading) const;
  /// The readings less this, and then less their level.
  [[nodiscard]] Readings rest(Readings readings) const;
  /// For each cell of the grid, over their mean, which `mean` receives. Cells without a reading have 1.
  [[nodiscard]] std::vector<float> variances(const Readings& readings, int cells, double& mean) const;
};

struct Explanations {
  /// `noise` is what the readings were taken with. They must not be empty.
  Explanations(const BlockSample& sample, const Readings& readings, const NoiseLevels& noise);

  /// Flat; photons; speckle; the better law with corrections; a field; and the better law with a field.
  std::array<Explanation, 6> candidates;
  std::vector<float> inputs;  ///< Of the regression, which scores each candidate.

  [[nodiscard]] const Explanation& best(const NoiseRegressions& regressions) const;
};

}  // namespace tvdenoise::imaging
