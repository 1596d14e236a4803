#pragma once

#include "imaging/noise/noise_shape.hpp"
#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// Blocks of 8 x 8 pixels start at multiples of this, from the plane's top left corner.
constexpr int kWienerStep = 4;
constexpr int kWienerReach = 2 * kWienerStep - 1;

/// Some slices of a field under Wiener's filter, with the total-variation result u for the unknown picture:
/// in each block of each plane, a cosine coefficient of g keeps the share u^2 / (u^2 + the noise's power).
/// That brings back the contrast and the slopes that the solve has lost, and leaves alone what it found flat.
/// `relative`, if not empty, multiplies sigma at each sample.
cv::Mat wiener_filtered(const cv::Mat& g, const cv::Mat& u, const cv::Mat& relative, double sigma,
                        const NoiseShape& shape, cv::Range slices);

}  // namespace tvdenoise::imaging
