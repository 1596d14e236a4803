#pragma once

#include <optional>
#include <set>
#include <string>

#include "imaging/planes/reporter.hpp"

namespace tvdenoise::imaging {

/// Which patterns to look for.
struct PatternSearch {
  bool stripes = false;  ///< With ripples and scars.
  std::optional<cv::Point2d> ring_centre;
};

/// Working memory.
constexpr double kPatternBytesPerPixel = 100;

/// Takes the patterns that it finds out of a CV_32F plane that spans about 1, and returns their kinds in
/// words. Without any, the plane stays exactly as it is. `holes` is CV_8U, or empty.
std::set<std::string> remove_patterns(cv::Mat& plane, const cv::Mat& holes, const PatternSearch& search,
                                      const Reporter& report);

}  // namespace tvdenoise::imaging
