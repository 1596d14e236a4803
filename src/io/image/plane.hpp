#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "io/image/image.hpp"

namespace tvdenoise::io {

/// The sides of a voxel along z, y and x, with the smallest as 1.
using Spacing = std::array<double, 3>;

/// Where the one plane of a DICOM file lies among those of other files.
struct SlicePlace {
  std::string series;  ///< Equal for the slices that belong together.
  /// In millimetres, along the plane's normal. Where the file gives none it is `instance`, and the sides
  /// are 1.
  double position = 0;
  double row_spacing = 1;  ///< From one row to the next.
  double column_spacing = 1;
  int instance = 0;
};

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
  std::optional<double> pixel_size;  ///< Along x in micrometres, where the file is calibrated.
  SampleMap calibration;             ///< See Metadata.
  std::optional<SlicePlace> slice;

  [[nodiscard]] cv::Size upright_size() const {
    return swaps_axes(orientation) ? cv::Size(layout.height, layout.width)
                                   : cv::Size(layout.width, layout.height);
  }
};

/// From a voxel's sides in one unit. Empty unless all are lengths.
std::optional<Spacing> relative_spacing(Spacing sides);

/// Planes as one array, in which z varies fastest, then time, then the channel.
struct ArrayShape {
  std::size_t depth = 1;
  std::size_t times = 1;
  std::size_t channels = 1;
  std::vector<std::size_t> places;  ///< By plane.
  Spacing voxel{1, 1, 1};
  bool in_micrometres = false;  ///< Else the voxel's sides are relative.
};

/// Empty if the planes differ in size or type, or do not fill an array.
std::optional<ArrayShape> array_shape(const std::vector<Plane>& planes);

/// By the plane that they show, which must not be a preview itself.
std::map<std::size_t, std::vector<std::size_t>> previews_of(const std::vector<Plane>& planes);

}  // namespace tvdenoise::io
