#pragma once

#include "imaging/noise/measure_noise.hpp"

// What a volume's third axis says about its noise.

namespace tvdenoise::imaging {

/// Luma from all over a volume, without holes: CV_32F with the axes planes, rows and columns.
using NoiseBoxes = std::vector<cv::Mat>;

/// Of the noise in planes that are 1, 2, ... apart. It is read in the finest detail of the flatter places.
std::array<double, kDepthLags> depth_correlation(const NoiseBoxes& boxes);

/// A voxel's noise is the same in every section through it, while the scene may pass for noise in only one.
/// So the two orientations across the planes are read as well, and each of the three counts as far as it is
/// sure.
void agree_with_sections(const NoiseBoxes& boxes, int channels, MeasuredNoise& noise);

}  // namespace tvdenoise::imaging
