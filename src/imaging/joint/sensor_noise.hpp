#pragma once

#include "tvdenoise/options.hpp"

namespace tvdenoise::imaging::joint {

/// CV_32F: sigma for each pixel of a quad Bayer or X-Trans frame; empty if it shows no noise. The planes of
/// its sites are too coarse to tell noise from the scene, but both tiles have squares of 2 x 2 pixels of one
/// colour. Those give the sensor's law, a variance that is linear in the sample.
cv::Mat sensor_noise_map(const cv::Mat& mosaic, int period, const Options& options);

}  // namespace tvdenoise::imaging::joint
