#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "io/image/image.hpp"

namespace tvdenoise::io {

/// The sides of a voxel along z, y and x, with the smallest as 1.
using Spacing = std::array<double, 3>;

/// What is known of a plane before its pixels are read.
struct Plane {
  Layout layout;
  int orientation = 1;
  bool preview = false;  ///< A smaller copy of another plane.
  bool has_mask = false;
  std::optional<double> no_data;  ///< See Metadata.

  int channel = 0;  ///< Shared by the planes of one channel of a stack, and by no other image in the file.
  int z = 0;
  int time = 0;  ///< Also counts the axes that have no name here, such as the stage position.
  std::optional<Spacing> spacing;

  [[nodiscard]] cv::Size upright_size() const {
    return swaps_axes(orientation) ? cv::Size(layout.height, layout.width)
                                   : cv::Size(layout.width, layout.height);
  }
};

/// By the plane that they show, which must not be a preview itself.
std::map<std::size_t, std::vector<std::size_t>> previews_of(const std::vector<Plane>& planes);

}  // namespace tvdenoise::io
