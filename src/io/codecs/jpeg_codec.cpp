#include "io/codecs/jpeg_codec.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "io/image/exif.hpp"

namespace tvdenoise::io {
namespace {

constexpr int kLeastQualityWithFullChroma = 90;
constexpr std::size_t kLargestJpegSegment = 65533;

// jpeg_mem_dest() would leak its buffer when an error ends the encoding.
struct GrowingJpeg : jpeg_destination_mgr {
  GrowingJpeg() : jpeg_destination_mgr() {
    init_destination = [](j_compress_ptr codec) { grow(codec); };
    empty_output_buffer = grow;
    term_destination = [](j_compress_ptr codec) {
      auto& self = *static_cast<GrowingJpeg*>(codec->dest);
      self.bytes.resize(self.bytes.size() - self.free_in_buffer);
    };
  }

  static boolean grow(j_compress_ptr codec) {
    auto& self = *static_cast<GrowingJpeg*>(codec->dest);
    const std::size_t used = self.bytes.size();
    self.free_in_buffer = 1 << 16;
    self.bytes.resize(used + self.free_in_buffer);
    self.next_output_byte = reinterpret_cast<JOCTET*>(self.bytes.data() + used);
    return TRUE;
  }

  std::string bytes;
};

void write_jpeg_metadata(jpeg_compress_struct& state, const Metadata& metadata, Warnings& warnings) {
  const auto write = [&](unsigned marker, std::string_view prefix, const std::string& bytes,
                         const char* name) {
    if (bytes.empty()) return;
    const std::string segment = std::string(prefix) + bytes;
    if (segment.size() > kLargestJpegSegment) {
      warnings.push_back(std::string("the ") + name + " is too long for JPEG and is not kept");
      return;
    }
    jpeg_write_marker(&state, static_cast<int>(marker), reinterpret_cast<const JOCTET*>(segment.data()),
                      segment.size());
  };
  const std::size_t room = kLargestJpegSegment - kExifPrefix.size();
  if (metadata.exif.size() > room)
    warnings.emplace_back(
        "its EXIF data takes several JPEG segments, of which many programs read only the first");
  for (std::size_t at = 0; at < metadata.exif.size(); at += room)
    write(kJpegExifMarker, kExifPrefix, metadata.exif.substr(at, room), "EXIF data");
  write(kJpegExifMarker, kJpegXmpPrefix, metadata.xmp, "XMP data");
  if (!metadata.icc_profile.empty()) {
    jpeg_write_icc_profile(&state, reinterpret_cast<const JOCTET*>(metadata.icc_profile.data()),
                           metadata.icc_profile.size());
  }
  for (const NativeBlock& block : metadata.native_blocks) {
    write(static_cast<unsigned char>(block.name[0]), "", block.bytes, "segment");
  }
  // From a JPEG source, IPTC is already among the native blocks.
  if (metadata.native_blocks.empty() && !metadata.iptc.empty()) {
    write(kJpegPhotoshopMarker, kJpegPhotoshopPrefix, photoshop_block_with(metadata.iptc), "IPTC data");
  }
}

// Whether JFIF's 16-bit whole numbers hold this resolution to a part in a thousand.
bool fits_jfif(const Resolution& resolution) {
  const auto fits = [](double value) {
    return value <= UINT16_MAX && std::abs(value - std::round(value)) < value / 1000;
  };
  return fits(resolution.x) && fits(resolution.y);
}

std::string encode_jpeg(Image& image, const Output& output) {
  const int quality = output.options.quality.value_or(kDefaultQuality);
  const Layout& layout = image.layout;
  const bool inks = layout.model == ColourModel::cmyk;
  GrowingJpeg destination;
  JpegState<jpeg_compress_struct> codec;
  jpeg_compress_struct& state = codec.state;
  jpeg_create_compress(&state);
  state.dest = &destination;
  state.image_width = layout.width;
  state.image_height = layout.height;
  state.input_components = layout.channels;
  state.in_color_space = inks ? JCS_CMYK : layout.channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
  jpeg_set_defaults(&state);
  jpeg_set_quality(&state, quality, TRUE);
  state.optimize_coding = TRUE;
  if (quality >= kLeastQualityWithFullChroma)
    state.comp_info[0].h_samp_factor = state.comp_info[0].v_samp_factor = 1;
  // A JFIF segment also says that the pixels are grey or YCbCr.
  if (const auto& resolution = image.metadata.resolution; resolution && !inks && fits_jfif(*resolution)) {
    state.write_JFIF_header = TRUE;
    state.density_unit = resolution->absolute ? 1 : 0;
    state.X_density = static_cast<UINT16>(std::lround(resolution->x));
    state.Y_density = static_cast<UINT16>(std::lround(resolution->y));
  } else if (resolution) {
    image.metadata.exif = exif_with_resolution(image.metadata.exif, *resolution);
  }
  jpeg_start_compress(&state, TRUE);
  write_jpeg_metadata(state, image.metadata, output.warnings);
  if (!output.record.empty())
    jpeg_write_marker(&state, kJpegComment, reinterpret_cast<const JOCTET*>(output.record.data()),
                      output.record.size());
  cv::Mat line;
  for (int y = 0; y < layout.height; ++y) {
    image.pixels.row(y).copyTo(line);
    if (inks) cv::bitwise_not(line, line);
    jpeg_write_scanlines(&state, &line.data, 1);
  }
  jpeg_finish_compress(&state);
  return std::move(destination.bytes);
}

Layout fit_jpeg(const Layout& source) {
  return picture_layout(source, {.inks = true, .longest_side = JPEG_MAX_DIMENSION});
}

}  // namespace

extern const Codec kJpeg{"JPEG",
                         "jpg jpeg jpe jfif",
                         kExif | kProfile | kIptc | kQuality | kShownColours,
                         [](std::string_view start) { return start.starts_with("\xFF\xD8\xFF"); },
                         open_picture<read_jpeg_header>,
                         fit_jpeg,
                         create_as<PictureEncoder<encode_jpeg>>};

}  // namespace tvdenoise::io
