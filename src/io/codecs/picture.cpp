#include "io/codecs/picture.hpp"

#include "io/codecs/opencv_decoder.hpp"
#include "io/files/file_error.hpp"
#include "io/image/exif.hpp"

namespace tvdenoise::io {
namespace {

class PictureDecoder : public Decoder {
 public:
  PictureDecoder(Input opened, Header (*read_header)(std::string_view))
      : Decoder(std::move(opened)), header_(read_header(input.file.read_all())) {
    const ExifFacts exif = read_exif_facts(header_.metadata.exif);
    add_plane(header_.layout).orientation = header_.metadata.orientation = exif.orientation;
    if (!header_.metadata.resolution) header_.metadata.resolution = exif.resolution;
    warnings = header_.warnings;
    held_bytes = input.file.size();
  }

  Image read(std::size_t /*plane*/) override {
    std::string bytes = input.file.read_all();
    return {planes[0].layout, header_.metadata,
            header_.own_decoder ? header_.own_decoder(bytes, warnings)
                                : decode_with_opencv(std::move(bytes), header_)};
  }

 private:
  Header header_;
};

}  // namespace

std::unique_ptr<Decoder> picture_decoder(Input input, Header (*read_header)(std::string_view)) {
  return std::make_unique<PictureDecoder>(std::move(input), read_header);
}

Layout picture_layout(const Layout& source, const PictureLimits& limits) {
  // There is no place for a further band but that of opacity, from which it came.
  Layout layout = source;
  if (limits.opacity && layout.disowned_opacity) layout.opacity_channel = layout.disowned_opacity;
  if (layout.bands() != colour_count(layout.model) && layout.bands() != 3)
    throw_cannot_hold(std::to_string(layout.bands()) + " bands", "TIFF");
  if (std::max(layout.width, layout.height) > limits.longest_side)
    throw_cannot_hold("a side of over " + std::to_string(limits.longest_side) + " pixels", "PNG or TIFF");
  const bool grey = layout.bands() == 1 && limits.grey;
  const bool inks = layout.model == ColourModel::cmyk && limits.inks;
  set_channels(layout,
               inks   ? ColourModel::cmyk
               : grey ? ColourModel::grey
                      : ColourModel::rgb,
               layout.opacity_channel && limits.opacity);
  layout.kind = SampleKind::unsigned_integer;
  layout.bits = source.bits > 8 ? limits.bits : 8;
  layout.maxval.reset();
  return layout;
}

}  // namespace tvdenoise::io
