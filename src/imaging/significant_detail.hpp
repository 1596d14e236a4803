#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging {

/// What stands out from white noise of the given level in a CV_32F plane. The plane is split into octaves,
/// and each is scaled by max(0, 1 - margin * noise energy / local energy).
cv::Mat significant_detail(const cv::Mat& plane, float noise);

}  // namespace tvdenoise::imaging
