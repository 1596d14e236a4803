#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/options/command.hpp"
#include "io/codecs/image_reader.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::cli {

/// A copy in floats, with NaN for the samples that are masked or no-data.
cv::Mat missing_as_nan(const cv::Mat& pixels, const cv::Mat& mask, std::optional<double> no_data);

/// A file that says something of each pixel of the input. It has one plane for all, or one for each.
class PlaneMap {
 public:
  /// Throws FileError if the file does not fit the input's planes.
  PlaneMap(const std::string& flag, const std::filesystem::path& path, const std::vector<io::Plane>& input,
           std::uint64_t max_pixels);

  /// Turned like that plane of the input.
  io::Image read(std::size_t plane);

 private:
  io::ImageReader reader_;
  const std::vector<io::Plane>& input_;
};

/// --mask, together with the input's own, and --noise-map.
class PlaneMaps {
 public:
  PlaneMaps(const Command& command, const std::vector<io::Plane>& input);

  /// That plane of the input with its maps, as the library takes them.
  StackPlane attach(std::size_t plane, const io::Image& image);

 private:
  std::optional<PlaneMap> mask_;
  std::optional<PlaneMap> noise_;
};

}  // namespace tvdenoise::cli
