#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging::joint {

/// Motion is constant on squares of this side, which makes resampling a separable filter on whole vectors.
constexpr int kMotionBlock = 8;

/// For each block of one picture, how far along x and y the same thing lies in another.
using Motion = cv::Mat_<cv::Vec2f>;

/// The other picture on the first one's pixels, by Lanczos' kernel. Its border is continued.
cv::Mat warped(const cv::Mat& picture, const Motion& motion);

/// The same from the nearest pixel, and `outside` where there is none.
cv::Mat warped_to_nearest(const cv::Mat& picture, const Motion& motion, float outside);

}  // namespace tvdenoise::imaging::joint
