#pragma once

#include "imaging/joint/warp.hpp"

// OpenCV's dense flow knows nothing of noise, starts its own threads, and would more than double the
// libraries that every run loads.

namespace tvdenoise::imaging::joint {

Motion no_motion(cv::Size size);

/// From `picture` to `other`, whose difference has noise of this variance. It is one affine map, as of a
/// camera that moves, except where the noise cannot explain what that leaves.
Motion find_motion(const cv::Mat& picture, const cv::Mat& other, double variance);

}  // namespace tvdenoise::imaging::joint
