#pragma once

#include <initializer_list>
#include <string>

#include "io/image/sample_conversion.hpp"

// Keep a TIFF's description true of pixels that have changed. Texts of another kind come back as they are.

namespace tvdenoise::io {

std::string without_imagej_keys(std::string description, std::initializer_list<const char*> keys);

/// OME's pixel type, and ImageJ's display range and calibration of values, once the samples have gone through
/// `map`.
std::string description_of_samples(std::string description, const Image& image, const SampleMap& map,
                                   Warnings& warnings);

/// tifffile's shape, once a palette has become `channels` samples a pixel.
std::string description_with_colours(std::string description, int channels);

std::string without_gdal_statistics(std::string_view xml);

/// GDAL's XML, which may be empty: each band gets the scale and offset that undo the map.
std::string gdal_metadata_of_samples(std::string_view xml, const Layout& layout, const SampleMap& map);

}  // namespace tvdenoise::io
