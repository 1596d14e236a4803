#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging {

/// Finds the pieces of rows and columns that lie far above or below both their sides, with none of the blur
/// that optics give a real line, and fills them from those sides. Returns how many there were.
int mend_scars(cv::Mat& plane);

}  // namespace tvdenoise::imaging
