#pragma once

#include <array>
#include <span>
#include <vector>

namespace tvdenoise::imaging {

/// A regression with two hidden layers. The outputs are affine in the second of them and in the inputs.
struct Perceptron {
  /// The four widths. Then for each layer its biases, and the weights of each of its inputs in turn.
  std::span<const float> coefficients;

  /// Throws std::logic_error unless it was fitted to as many inputs.
  [[nodiscard]] std::vector<float> operator()(const std::vector<float>& inputs) const;
};

/// The three regressions that read the noise.
struct NoiseRegressions {
  Perceptron spectrum;     ///< See spectrum_reading.hpp.
  Perceptron share;        ///< See readings.hpp.
  Perceptron explanation;  ///< See explanations.hpp.
};

/// As tests/fit/fit_noise.py has fitted them on generated pictures. Run it again when any of their inputs
/// change.
NoiseRegressions fitted_regressions();

}  // namespace tvdenoise::imaging
