#pragma once

#include <functional>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "imaging/planes/sample_rows.hpp"

// A colour-filter mosaic is denoised as a smaller image with a channel for each site of its tile.

namespace tvdenoise::imaging {

/// The side of the tile: 2 (Bayer), 4 (quad Bayer) or 6 (X-Trans); 0 if no mosaic shows. `read` gives a
/// region as CV_32F, which may hold NaN.
int mosaic_period(cv::Size size, const std::function<cv::Mat(cv::Rect)>& read);

/// From one channel to one for each site. A last tile that is cut off is completed from the one before. An
/// empty matrix stays so.
cv::Mat split_mosaic(const cv::Mat& mosaic, int period = 2);

/// The inverse, for a mosaic of the given size.
cv::Mat join_mosaic(const cv::Mat& sites, cv::Size size);

/// For a period of 2, two colour problems that differ only in their green. The greens are the diagonal whose
/// sites agree best.
std::vector<std::vector<int>> mosaic_colours(const ChannelOf& sites);

}  // namespace tvdenoise::imaging
