#pragma once

#include <optional>
#include <vector>

#include "cli/options/command.hpp"
#include "io/codecs/image_reader.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::cli {

/// A copy in floats, with NaN for the samples that are masked or no-data.
cv::Mat missing_as_nan(const cv::Mat& pixels, const cv::Mat& mask, std::optional<double> no_data);

/// As a file with that orientation would store it.
io::Image turned_like(io::Image image, int orientation);

/// --mask, together with the input's own, and --noise-map. Each has one plane for all, or one for each.
class PlaneMaps {
 public:
  /// Throws FileError if a file does not fit the input's planes.
  PlaneMaps(const Command& command, const std::vector<io::Plane>& input);

  /// That plane of the input with its maps, as the library takes them.
  StackPlane attach(std::size_t plane, const io::Image& image);

 private:
  std::optional<io::ImageReader> mask_;
  std::optional<io::ImageReader> noise_;
};

}  // namespace tvdenoise::cli
