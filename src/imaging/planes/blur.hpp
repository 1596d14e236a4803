#pragma once

#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// The Gaussian is cut off here, at under 3% of its height.
constexpr int blur_reach(double width) {
  return (static_cast<int>(width * 16 / 3) + 1) / 2;
}

/// In slices.
inline int blur_reach(double width, const Grid& grid) {
  return blur_reach(width / grid.spacing[grid.first_axis()]);
}

/// Some slices of a CV_32F field under a Gaussian of standard deviation `width`, in the units of the spacing.
/// The field is mirrored at its border, which keeps its total.
cv::Mat blurred(const cv::Mat& field, double width, const Spacing& spacing = {1, 1, 1},
                cv::Range slices = cv::Range::all(), double factor = 1);

/// `factor` times that, for a whole image.
inline cv::Mat blurred(const cv::Mat& plane, double width, double factor) {
  return blurred(plane, width, {1, 1, 1}, cv::Range::all(), factor);
}

}  // namespace tvdenoise::imaging
