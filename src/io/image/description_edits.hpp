#pragma once

#include <initializer_list>
#include <string>

#include "io/image/plane.hpp"
#include "io/image/sample_conversion.hpp"

// Keep a TIFF's description true of pixels that have changed. Texts of another kind come back as they are.

namespace tvdenoise::io {

std::string without_imagej_keys(std::string description, std::initializer_list<const char*> keys);

/// For one plane out of a stack. ImageJ's loses its counts; OME's and tifffile's, which would not hold,
/// become empty.
std::string description_of_one_plane(std::string description);

/// A stack from a format that has axes. Its pixels are `voxel` wide, which the resolution tags have to say.
std::string imagej_description(const ArrayShape& shape);

/// The files of a set name each other by UUID, so theirs follow from the `run` that they share. That of a
/// lone file follows from its `content`, and it points to itself as `name`, if that is given.
std::string ome_with_new_uuids(const std::string& description, const std::string& run,
                               const std::string& content, const std::string& name);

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
