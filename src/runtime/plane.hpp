#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::runtime {

/// An uninitialised matrix in working memory (see arena.hpp). Do not hand it to the library's caller.
cv::Mat make_plane(cv::Size size, int type = CV_32F);

/// An ordinary matrix, for the caller to keep.
cv::Mat make_result(cv::Size size, int type);

}  // namespace tvdenoise::runtime
