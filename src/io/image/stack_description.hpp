#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/image/ome_xml.hpp"
#include "io/image/plane.hpp"

// What a TIFF's descriptions say about its planes: ImageJ's, OME's or tifffile's.

namespace tvdenoise::io {

/// Two of the calibration functions that ImageJ's key cf names.
inline constexpr double kImagejStraightLine = 0;
inline constexpr double kImagejNoFunction = 20;

bool is_imagej_description(std::string_view description);

std::optional<double> imagej_number(std::string_view description, const std::string& key);

/// The number of planes like this one that an ImageJ or a tifffile description tells of; 0 for any other.
std::size_t described_planes(std::string_view description, const Layout& layout);

/// Sets each plane's channel, z, time and spacing from the descriptions of ImageJ and tifffile, which are
/// given by plane. Where they do not tell, planes follow each other in z. `pixel` holds the inverses of the
/// resolution tags.
void place_planes(const std::map<std::size_t, std::string>& descriptions, cv::Size2d pixel,
                  bool in_centimetres, std::vector<Plane>& planes);

/// The same from OME's images. Returns how many planes lie in none; those get a channel of their own.
std::size_t place_ome_planes(const std::vector<OmeImage>& images, std::vector<Plane>& planes);

}  // namespace tvdenoise::io
