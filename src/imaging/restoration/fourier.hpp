#pragma once

#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// The least length from `length` on that transforms fast.
int fast_fourier_length(int length);

/// In place, along every axis of a continuous CV_32FC2 field. Neither direction is scaled.
void fourier_transform(const cv::Mat& field, bool inverse = false);

}  // namespace tvdenoise::imaging
