#pragma once

#include <string>

#include "io/codecs/picture.hpp"

namespace tvdenoise::io {

/// Decodes a file with OpenCV and puts the result into the header's layout. Throws Error with the cause.
cv::Mat decode_with_opencv(std::string file, const Header& header);

/// Lifts OpenCV's own limits on the size, since ImageReader has one that the user can set. It changes the
/// environment, so call it before there are threads.
void prepare_opencv_decoder();

}  // namespace tvdenoise::io
