#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging {

/// A second unknown beside the picture, with few degrees of freedom. It starts at 0. Planes are CV_32F.
class Pattern {
 public:
  virtual ~Pattern() = default;

  /// Takes in its part of `residual`, which is the data less the picture and all patterns. A weight is 1 for
  /// a sample with nothing but the noise.
  virtual void refit(const cv::Mat& residual, const cv::Mat& weights) = 0;
  virtual void add_to(const cv::Mat& plane, float factor) const = 0;
};

}  // namespace tvdenoise::imaging
