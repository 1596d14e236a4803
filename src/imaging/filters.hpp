#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

// OpenCV's filters are not used here because they run on OpenCV's own threads, whatever the caller asked for.

namespace tvdenoise::imaging {

/// A binomial kernel of 2 * radius + 1 taps, `spacing` pixels apart: nearly a Gaussian of variance
/// radius * spacing^2 / 2.
struct Binomial {
  int radius = 1;  ///< Up to 3.
  int spacing = 1;

  /// With the zeros between the taps.
  [[nodiscard]] std::vector<double> taps() const;
};

/// Filters a CV_32F plane along both axes, mirrored at the border.
cv::Mat blur(const cv::Mat& plane, Binomial kernel);

}  // namespace tvdenoise::imaging
