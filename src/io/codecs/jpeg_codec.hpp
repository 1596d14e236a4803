#pragma once

#include <array>
#include <cstdio>

// After <cstdio>, which it needs.
#include <jpeglib.h>

#include "io/codecs/picture.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::io {

inline constexpr unsigned kJpegComment = 0xFE;
inline constexpr unsigned kJpegApp0 = 0xE0;
inline constexpr unsigned kJpegExifMarker = kJpegApp0 + 1;  ///< XMP's too.
inline constexpr unsigned kJpegPhotoshopMarker = kJpegApp0 + 13;
inline constexpr std::string_view kJpegXmpPrefix{"http://ns.adobe.com/xap/1.0/\0", 29};
inline constexpr std::string_view kJpegPhotoshopPrefix{"Photoshop 3.0\0", 14};

/// Grey, RGB or CMYK. Throws Error where libjpeg would make up pixels, and warns where data is left over.
cv::Mat decode_jpeg(std::string_view file, Warnings& warnings);

Header read_jpeg_header(std::string_view file);

inline std::string jpeg_message(j_common_ptr codec) {
  std::array<char, JMSG_LENGTH_MAX> text{};
  codec->err->format_message(codec, text.data());
  return text.data();
}

/// Owns libjpeg's state, and keeps it from printing. The library is built with unwind tables, so an exception
/// may pass through it in place of a longjmp.
template <typename State>
struct JpegState {
  JpegState() {
    state.err = jpeg_std_error(&errors);
    errors.error_exit = [](j_common_ptr codec) { throw Error("JPEG codec: " + jpeg_message(codec)); };
    errors.emit_message = [](j_common_ptr, int) {};
  }
  JpegState(const JpegState&) = delete;
  JpegState& operator=(const JpegState&) = delete;
  ~JpegState() { jpeg_destroy(reinterpret_cast<j_common_ptr>(&state)); }

  jpeg_error_mgr errors{};
  State state{};
};

}  // namespace tvdenoise::io
