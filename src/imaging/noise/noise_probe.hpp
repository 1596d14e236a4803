#pragma once

#include <opencv2/core.hpp>

#include "imaging/noise/noise_shape.hpp"

namespace tvdenoise::imaging {

/// Draws noise of a given level and spectrum. Its cosine coefficients, or if it is white its samples, are
/// random signs, which spread a risk estimate less than Gaussian values do.
class NoiseProbe {
 public:
  NoiseProbe(double level, const NoiseShape& shape, cv::Size size);

  /// CV_32F.
  [[nodiscard]] cv::Mat draw(cv::RNG& random) const;
  /// CV_32F with the axes planes, rows and columns, correlated in depth as the shape says.
  [[nodiscard]] cv::Mat draw(cv::RNG& random, int planes) const;

 private:
  NoiseShape shape_;
  cv::Size size_;
  cv::Mat_<float> amplitudes_;  // of even sides, as the transform needs
};

}  // namespace tvdenoise::imaging
