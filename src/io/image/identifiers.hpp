#pragma once

#include <opencv2/core/mat.hpp>
#include <string>

// A result's identifiers are hashes of what it was made from, so that the files of one set agree on them
// without knowing of each other, and a run can be repeated byte for byte.

namespace tvdenoise::io {

/// As in "1b4e28ba-2fa1-51d2-883f-0016d3cca427".
std::string uuid_from(const std::string& name);

/// The same number in DICOM's form.
std::string dicom_uid_from(const std::string& name);

/// A short text that differs when the pixels do.
std::string fingerprint(const cv::Mat& pixels);

}  // namespace tvdenoise::io
