#pragma once

#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

constexpr int kRimRings = 3;

/// A volume's holes (CV_8U, not 0) have been filled within their own planes. This fills those near the rim
/// from all sides instead, ring by ring.
void fill_rims_of_holes(Planes& data, const cv::Mat& holes);

}  // namespace tvdenoise::imaging
