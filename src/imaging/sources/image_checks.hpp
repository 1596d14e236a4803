#pragma once

#include <vector>

#include "tvdenoise/options.hpp"

namespace tvdenoise::imaging {

/// Checks an image, and its mask and noise map, against the options. Throws Error.
void check_image(const cv::Mat& image, const Options& options);

/// The channels of each problem: one, or the red, the green and the blue one. Throws Error if
/// Options::per_problem does not fit them.
std::vector<std::vector<int>> group_channels(const cv::Mat& image, const Options& options);

/// Whether far outliers bypass the solver. Edge weights leave them almost alone in any case; plain ROF must
/// see them.
inline bool spares_outliers(const Settings& given) {
  return given.edge_weight ? *given.edge_weight > 0 : !given.alpha;
}

inline const Settings& given_settings(const Options& options, std::size_t problem) {
  return options.per_problem.empty() ? options : options.per_problem[problem];
}

inline int output_type(const cv::Mat& image, const Options& options) {
  return options.float_output && image.depth() != CV_64F ? CV_32FC(image.channels()) : image.type();
}

}  // namespace tvdenoise::imaging
