#pragma once

#include <climits>
#include <functional>

#include "io/codecs/codec.hpp"

// The formats that hold one picture for the screen, and are read and written whole. OpenCV decodes their
// pixels but tells neither the size beforehand, nor the metadata, nor always that a file is cut short. So
// each walks the file's structure for a Header.

namespace tvdenoise::io {

inline constexpr const char* kStaleCredentials =
    "its Content Credentials (C2PA) sign the old pixels and are not kept";

struct Header {
  Layout layout;
  Metadata metadata;  ///< Without what its EXIF block says.
  Warnings warnings;
  /// OpenCV stretches the samples, whose full scale is smaller, to 0..255.
  bool stretched = false;
  /// The grey level, as OpenCV returns it, that stands for a transparent pixel.
  std::optional<int> transparent_grey;
  /// Makes of the file's bytes what OpenCV decodes without stumbling or printing. May be null.
  void (*prepare)(std::string& file) = nullptr;
  /// Set where OpenCV misreads the file or hides its damage; takes the file's bytes.
  std::function<cv::Mat(std::string_view, Warnings&)> own_decoder;
};

std::unique_ptr<Decoder> picture_decoder(Input input, Header (*read_header)(std::string_view file));

/// Codec::open.
template <Header (*ReadHeader)(std::string_view)>
std::unique_ptr<Decoder> open_picture(Input input) {
  return picture_decoder(std::move(input), ReadHeader);
}

template <std::string (*Encode)(Image&, const Output&)>
class PictureEncoder : public Encoder {
 public:
  using Encoder::Encoder;
  void write(Image image) override { image_ = std::move(image); }
  void finish() override { output.file.write(Encode(image_, output)); }

 private:
  Image image_;
};

struct PictureLimits {
  int bits = 8;
  bool opacity = false;
  bool grey = true;
  bool inks = false;
  int longest_side = INT_MAX;
};

/// For Codec::fit.
Layout picture_layout(const Layout& source, const PictureLimits& limits);

}  // namespace tvdenoise::io
