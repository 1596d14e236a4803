#include <map>

#include "io/codecs/jpeg_codec.hpp"
#include "io/image/byte_reader.hpp"
#include "io/image/exif.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::size_t kLongestJpegPadding = 1024;
constexpr unsigned kEndOfImage = 0xD9;
constexpr unsigned kStartOfScan = 0xDA;
constexpr unsigned kJpegProfileMarker = kJpegApp0 + 2;
constexpr unsigned kJpegBoxMarker = kJpegApp0 + 11;
constexpr unsigned kJpegAdobeMarker = kJpegApp0 + 14;

// Passes over coded data, in which FF is followed by 00 or by a restart marker, and over padding. Where the
// file ends in a scan, only decoding can tell whether more than the end marker is missing.
unsigned next_jpeg_marker(ByteReader& reader, bool in_scan) {
  for (;;) {
    const std::string_view rest = reader.rest();
    const std::size_t code_at = rest.find_first_not_of('\xFF', rest.find('\xFF'));
    if (code_at == std::string_view::npos && in_scan) {
      reader.take(rest.size());
      return kEndOfImage;
    }
    reader.take(code_at);
    const unsigned code = reader.big_endian(1);
    if (code > 0x01 && (code < 0xD0 || code > 0xD8)) return code;
  }
}

bool starts_frame(unsigned marker) {
  return (marker & 0xF0) == 0xC0 && marker != 0xC4 && marker != 0xC8 && marker != 0xCC;
}

void read_jpeg_frame(unsigned marker, ByteReader segment, Header& header) {
  if ((marker & 0x03) == 0x03 || (marker & 0x04) != 0) throw_unsupported("lossless or hierarchical JPEG");
  if (const unsigned bits = segment.big_endian(1); bits != 8) {
    throw_unsupported(std::to_string(bits) + "-bit JPEG");
  }
  const std::int64_t height = segment.big_endian(2);
  set_size(header.layout, segment.big_endian(2), height);
  const unsigned components = segment.big_endian(1);
  if (components == 4) {
    set_channels(header.layout, ColourModel::cmyk, false);
  } else if (components == 3) {
    set_channels(header.layout, ColourModel::rgb, false);
  } else if (components != 1) {
    throw_unsupported("JPEG with " + std::to_string(components) + " components");
  }
}

std::optional<Resolution> read_jfif_density(ByteReader segment) {
  if (segment.rest().size() < 7) return std::nullopt;
  segment.take(2);
  const unsigned unit = segment.big_endian(1);
  const double scale = unit == 2 ? kCentimetresPerInch : 1;
  const double x = segment.big_endian(2) * scale;
  const double y = segment.big_endian(2) * scale;
  return unit == 0 && x == y ? std::nullopt : resolution_if_valid(x, y, unit != 0);
}

// See NativeBlock::content.
const char* jpeg_segment_content(unsigned marker, std::string_view data) {
  if (marker == kJpegComment) return data.starts_with(kRecordStart) ? nullptr : "comments";
  if (marker == kJpegPhotoshopMarker) return nullptr;  // its IPTC has a field, and the rest are settings
  return data.starts_with("http://ns.adobe.com/xmp/extension/") ? "extended XMP" : "application segments";
}

// A long block goes on in further segments. One with a TIFF header of its own is a second block.
bool belongs_to_exif(std::string_view segment, const std::string& exif) {
  return segment.starts_with(kExifPrefix) &&
         (exif.empty() || !has_tiff_header(segment.substr(kExifPrefix.size())));
}

}  // namespace

Header read_jpeg_header(std::string_view file) {
  using namespace std::string_view_literals;
  Header header;
  header.own_decoder = decode_jpeg;
  Metadata& metadata = header.metadata;
  std::map<unsigned, std::string_view> profile_parts;
  ByteReader reader(file);
  for (unsigned marker = next_jpeg_marker(reader, false); marker != kEndOfImage;
       marker = next_jpeg_marker(reader, marker == kStartOfScan)) {
    const std::uint32_t length = reader.big_endian(2);
    if (length < 2) throw_damaged("a JPEG segment has no length");
    const std::string_view data = reader.take(length - 2);
    ByteReader segment(data);
    if (starts_frame(marker)) {
      if (header.layout.width != 0) throw_damaged("it has two JPEG frames");
      read_jpeg_frame(marker, segment, header);
    } else if (marker == kJpegApp0) {
      if (segment.skip("JFIF\0"sv)) metadata.resolution = read_jfif_density(segment);
    } else if (marker == kJpegExifMarker && belongs_to_exif(data, metadata.exif)) {
      metadata.exif += data.substr(kExifPrefix.size());
    } else if (marker == kJpegExifMarker && segment.skip(kJpegXmpPrefix)) {
      metadata.xmp = segment.rest();
    } else if (marker == kJpegProfileMarker && segment.skip("ICC_PROFILE\0"sv)) {
      const auto number = static_cast<unsigned char>(segment.take(2)[0]);
      profile_parts[number] = segment.rest();
    } else if (marker == kJpegProfileMarker &&
               (segment.skip("MPF\0"sv) || segment.skip("urn:iso:std:iso:ts:21496:-1"))) {
      continue;  // the index of the pictures after the end, and the note that one is a gain map
    } else if (marker == kJpegBoxMarker && segment.skip("JP")) {
      warn_once(
          header.warnings,
          "its Content Credentials (C2PA) or other JPEG boxes are tied to the old pixels and are not kept");
    } else if (marker == kJpegComment || ((marker & 0xF0) == kJpegApp0 && marker != kJpegAdobeMarker)) {
      metadata.native_blocks.push_back(
          {std::string(1, static_cast<char>(marker)), std::string(data), jpeg_segment_content(marker, data)});
      if (marker == kJpegPhotoshopMarker && segment.skip(kJpegPhotoshopPrefix)) {
        metadata.iptc += iptc_in_photoshop_block(segment.rest());
      }
    }
  }
  if (header.layout.width == 0) throw_damaged("it has no JPEG frame");
  const std::string xmp = std::exchange(metadata.xmp, xmp_without_attachments(metadata.xmp));
  if (reader.rest().size() > kLongestJpegPadding || xmp != metadata.xmp)
    header.warnings.emplace_back("what follows its main picture (previews, gain maps or video) is not kept");
  for (const auto& [number, part] : profile_parts) metadata.icc_profile += part;
  return header;
}

}  // namespace tvdenoise::io
