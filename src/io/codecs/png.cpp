#include <png.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "io/codecs/picture.hpp"
#include "io/codecs/png_writer.hpp"
#include "io/image/byte_reader.hpp"
#include "io/image/exif.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";
constexpr std::string_view kPngSoftware{"Software\0", 9};
constexpr std::size_t kLargestPngText = std::size_t{16} << 20;

// Empty if the stream is damaged or absurdly long: metadata is no reason to refuse a picture.
std::string inflated(std::string_view packed) {
  for (std::size_t room = 1 << 12; room <= kLargestPngText; room *= 8) {
    std::string text(room, '\0');
    uLongf size = room;
    const int status = uncompress(reinterpret_cast<Bytef*>(text.data()), &size,
                                  reinterpret_cast<const Bytef*>(packed.data()), packed.size());
    if (status == Z_OK) return text.substr(0, size);
    if (status != Z_BUF_ERROR) break;
  }
  return {};
}

// ImageMagick's and Exiv2's older way to store EXIF: a line each for nothing, a name and a length, then hex.
std::string decode_raw_profile(std::string_view text) {
  ByteReader reader(text);
  for (int line = 0; line < 3; ++line) reader.take_until('\n');
  std::string bytes;
  while (!reader.rest().empty()) {
    if (reader.skip("\n")) continue;
    const std::string_view digits = reader.take(2);
    unsigned char byte = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16);
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

// A chunk whose fourth letter is lower case is safe to copy by definition; the others describe colour.
bool outlives_denoising(std::string_view name) {
  if (!std::all_of(name.begin(), name.end(), [](unsigned char letter) { return std::isalpha(letter); })) {
    return false;
  }
  constexpr auto kColourChunks =
      std::to_array<std::string_view>({"gAMA", "cHRM", "sRGB", "cICP", "mDCV", "cLLI", "sCAL", "pCAL"});
  return (name[0] >= 'a' && name[3] >= 'a') ||
         std::find(kColourChunks.begin(), kColourChunks.end(), name) != kColourChunks.end();
}

// See NativeBlock::content.
const char* png_chunk_content(std::string_view name, std::string_view data) {
  constexpr double kSrgbGamma = 45455;  // 100000 / 2.2
  constexpr double kUnseenGammaStep = 1000;
  if (name == "gAMA")
    return std::abs(ByteReader(data).big_endian(4) - kSrgbGamma) > kUnseenGammaStep ? "gamma" : nullptr;
  if (name == "cHRM" || name == "sRGB") return nullptr;
  return name == "sCAL" || name == "pCAL" ? "calibration" : "other chunks";
}

// What follows the keyword in a tEXt, zTXt or iTXt chunk.
std::string png_text(std::string_view name, ByteReader chunk) {
  bool compressed = name == "zTXt";
  if (compressed) chunk.take(1);
  if (name == "iTXt") {
    compressed = chunk.take(2)[0] != 0;
    chunk.take_until('\0');  // language
    chunk.take_until('\0');  // translated keyword
  }
  return compressed ? inflated(chunk.rest()) : std::string(chunk.rest());
}

// Returns whether the chunk held the EXIF block.
bool read_exif_in_text(std::string_view name, ByteReader chunk, Metadata& metadata) {
  using namespace std::string_view_literals;
  if (!chunk.skip("Raw profile type exif\0"sv) && !chunk.skip("Raw profile type APP1\0"sv)) return false;
  const std::string block = without_exif_prefix(decode_raw_profile(png_text(name, chunk)));
  if (metadata.exif.empty() && has_tiff_header(block)) metadata.exif = block;
  return !block.empty() && metadata.exif == block;
}

void read_png_metadata(std::string_view name, std::string_view data, Metadata& metadata) {
  using namespace std::string_view_literals;
  ByteReader chunk(data);
  const bool text = name == "tEXt" || name == "zTXt" || name == "iTXt";
  if (name == "iCCP") {
    chunk.take_until('\0');
    chunk.take(1);
    metadata.icc_profile = inflated(chunk.rest());
  } else if (name == "eXIf") {
    metadata.exif = without_exif_prefix(data);
  } else if (name == "pHYs") {
    const double x = chunk.big_endian(4);
    const double y = chunk.big_endian(4);
    const bool absolute = chunk.big_endian(1) == PNG_RESOLUTION_METER;
    const double scale = absolute ? kMetresPerInch : 1;
    metadata.resolution = resolution_if_valid(x * scale, y * scale, absolute);
  } else if (text && chunk.skip("XML:com.adobe.xmp\0"sv)) {
    metadata.xmp = png_text(name, chunk);
  } else if (outlives_denoising(name)) {
    const char* content = text ? "comments" : png_chunk_content(name, data);
    if (text && read_exif_in_text(name, chunk, metadata)) content = nullptr;
    if (data.starts_with(kPngSoftware) && has_at(data, kPngSoftware.size(), kRecordStart)) content = nullptr;
    metadata.native_blocks.push_back({std::string(name), std::string(data), content});
  }
}

// libpng would print its remarks on chunks that OpenCV does not use anyway, and its word on a wrong checksum.
void keep_pixel_chunks(std::string& file) {
  ByteReader reader(file);
  std::size_t kept = reader.take(kPngSignature.size()).size();
  for (bool ended = false; !ended;) {
    const std::string_view chunk = reader.take(std::uint64_t{ByteReader(reader.rest()).big_endian(4)} + 12);
    const std::string_view name = chunk.substr(4, 4);
    ended = name == "IEND";
    if (name[0] >= 'a' && name != "tRNS") continue;
    if (crc32_z(0, reinterpret_cast<const Bytef*>(name.data()), chunk.size() - 8) !=
        ByteReader(chunk.substr(chunk.size() - 4)).big_endian(4))
      throw_damaged("a checksum of its PNG data is wrong");
    std::memmove(file.data() + kept, chunk.data(), chunk.size());
    kept += chunk.size();
  }
  file.resize(kept);
}

Header read_png_header(std::string_view file) {
  Header header;
  Layout& layout = header.layout;
  ByteReader reader(file);
  reader.take(kPngSignature.size());
  if (reader.big_endian(4) != 13 || reader.take(4) != "IHDR") throw_damaged("it has no PNG header");
  const std::int64_t width = reader.big_endian(4);
  set_size(layout, width, reader.big_endian(4));
  const unsigned bits = reader.big_endian(1);
  const unsigned colour_type = reader.big_endian(1);
  if (!std::has_single_bit(bits) || bits > 16) throw_damaged("PNG has no such bit depth");
  reader.take(3 + 4);

  const bool grey = (colour_type & PNG_COLOR_MASK_COLOR) == 0;
  bool opacity = (colour_type & PNG_COLOR_MASK_ALPHA) != 0;
  for (std::string_view name; name != "IEND";) {
    const std::uint32_t length = reader.big_endian(4);
    name = reader.take(4);
    const std::string_view data = reader.take(length);
    reader.take(4);  // the checksum, which is tested before decoding
    if (name == "acTL" && ByteReader(data).big_endian(4) > 1) throw_animated();
    if (name == "caBX") warn_once(header.warnings, kStaleCredentials);
    if (name == "tRNS" && !opacity && !data.empty()) {
      opacity = true;
      const unsigned stretch = bits < 8 ? 255 / ((1U << bits) - 1) : 1;
      if (grey) header.transparent_grey = ByteReader(data).big_endian(2) * stretch;
    }
    try {
      read_png_metadata(name, data, header.metadata);
    } catch (const Error&) {
      header.warnings.push_back("its " + std::string(name) + " chunk is damaged and was ignored");
    }
  }
  set_channels(layout, grey ? ColourModel::grey : ColourModel::rgb, opacity);
  header.prepare = keep_pixel_chunks;
  header.stretched = bits < 8 && layout.channels == 1;
  layout.bits = static_cast<int>(header.stretched ? bits : std::max(bits, 8U));
  return header;
}

// libpng is built with unwind tables, so an exception may pass through it in place of its longjmp.
class PngState {
 public:
  explicit PngState(std::string& bytes)
      : png(png_create_write_struct(
            PNG_LIBPNG_VER_STRING, nullptr,
            [](png_structp, const char* message) { throw Error(std::string("PNG encoder: ") + message); },
            [](png_structp, const char*) {})),
        info(png_create_info_struct(png)) {
    if (info == nullptr) throw std::bad_alloc();
    const auto append = [](png_structp self, png_bytep data, std::size_t count) {
      static_cast<std::string*>(png_get_io_ptr(self))->append(reinterpret_cast<const char*>(data), count);
    };
    png_set_write_fn(png, &bytes, append, [](png_structp) {});
  }
  PngState(const PngState&) = delete;
  PngState& operator=(const PngState&) = delete;
  ~PngState() { png_destroy_write_struct(&png, &info); }

  void chunk(const std::string& name, const std::string& bytes) const {
    png_write_chunk(png, reinterpret_cast<png_const_bytep>(name.c_str()),
                    reinterpret_cast<png_const_bytep>(bytes.data()), bytes.size());
  }

  png_structp png;
  png_infop info;
};

std::string deflated(const std::string& bytes) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
               bytes.size()) != Z_OK) {
    throw std::bad_alloc();
  }
  packed.resize(size);
  return packed;
}

// Written as plain chunks, because png_set_iCCP() rejects profiles that every viewer accepts.
void write_png_metadata(const PngState& encoder, const Metadata& metadata) {
  using namespace std::string_literals;
  if (!metadata.icc_profile.empty())
    encoder.chunk("iCCP", "ICC profile\0\0"s + deflated(metadata.icc_profile));
  if (!metadata.exif.empty()) encoder.chunk("eXIf", metadata.exif);
  if (!metadata.xmp.empty()) encoder.chunk("iTXt", "XML:com.adobe.xmp\0\0\0\0\0"s + metadata.xmp);
  for (const NativeBlock& block : metadata.native_blocks) encoder.chunk(block.name, block.bytes);
}

std::string encode_png_image(Image& image, const Output& output) {
  if (!output.record.empty())
    image.metadata.native_blocks.push_back({"tEXt", std::string(kPngSoftware) + output.record});
  return encode_png(image);
}

Layout fit_png(const Layout& source) {
  Layout layout = picture_layout(source, {.bits = 16, .opacity = true});
  if (layout.channels == 1 && (source.bits == 1 || source.bits == 2 || source.bits == 4))
    layout.bits = source.bits;
  return layout;
}

}  // namespace

extern const Codec kPng{"PNG",
                        "png",
                        kExif | kProfile | kShownColours,
                        [](std::string_view start) { return start.starts_with(kPngSignature); },
                        open_picture<read_png_header>,
                        fit_png,
                        create_as<PictureEncoder<encode_png_image>>};

std::string encode_png(const Image& image) {
  const Layout& layout = image.layout;
  std::string bytes;
  const PngState encoder(bytes);
  png_set_user_limits(encoder.png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  const int colour_type =
      (layout.bands() == 3 ? PNG_COLOR_MASK_COLOR : 0) | (layout.opacity_channel ? PNG_COLOR_MASK_ALPHA : 0);
  png_set_IHDR(encoder.png, encoder.info, layout.width, layout.height, layout.bits, colour_type,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  if (const auto& resolution = image.metadata.resolution) {
    const auto stored = [&](double density) {
      const double per_unit = resolution->absolute ? density / kMetresPerInch : density;
      return static_cast<png_uint_32>(std::clamp(std::round(per_unit), 1.0, double{PNG_UINT_31_MAX}));
    };
    png_set_pHYs(encoder.png, encoder.info, stored(resolution->x), stored(resolution->y),
                 resolution->absolute ? PNG_RESOLUTION_METER : PNG_RESOLUTION_UNKNOWN);
  }
  // Paeth residuals of a denoised image are mostly runs, so searching for longer matches buys little.
  png_set_filter(encoder.png, PNG_FILTER_TYPE_BASE, layout.bits < 8 ? PNG_FILTER_UP : PNG_FILTER_PAETH);
  png_set_compression_strategy(encoder.png, Z_RLE);
  png_write_info(encoder.png, encoder.info);
  write_png_metadata(encoder, image.metadata);
  png_set_packing(encoder.png);
  if constexpr (std::endian::native == std::endian::little) png_set_swap(encoder.png);
  for (int y = 0; y < layout.height; ++y) png_write_row(encoder.png, image.pixels.ptr(y));
  png_write_end(encoder.png, nullptr);
  return bytes;
}

std::string encode_png(const cv::Mat& pixels) {
  return encode_png(image_from_bgr(pixels));
}

}  // namespace tvdenoise::io
