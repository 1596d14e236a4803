#pragma once

#include <pybind11/pybind11.h>

#include <vector>

#include "tvdenoise/denoise.hpp"

// The library's structs cross as dictionaries whose keys are the members' names.

namespace tvdenoise::python {

/// Members without a key keep their defaults. A wrong value raises an error that names its key.
Options options_from(const pybind11::dict& record);
/// One for all channels of a series, one for each, or none. Each comes as its number of planes (0 if it has
/// two axes) and all their rows.
std::vector<cv::Mat> psfs_from(const pybind11::dict& record);

/// `follow_noise`: the settings are for the planes of a stack, and go with NoiseKind::automatic.
pybind11::list to_records(const std::vector<Settings>& bands, bool follow_noise);
pybind11::dict to_record(const Summary& summary, bool follow_noise);

}  // namespace tvdenoise::python
