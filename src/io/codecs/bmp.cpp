#include <array>
#include <bit>
#include <opencv2/core.hpp>

#include "io/codecs/picture.hpp"
#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::uint32_t kBmpFileHeaderSize = 14;
constexpr std::uint32_t kBmpCoreHeaderSize = 12;
constexpr std::uint32_t kBmpInfoHeaderSize = 40;
constexpr std::uint32_t kBmpV3HeaderSize = 56;  // the first with an opacity mask
constexpr std::uint32_t kBmpV5HeaderSize = 124;
constexpr std::uint32_t kBmpProfileField = 112;
constexpr std::uint32_t kBmpEmbeddedProfile = 0x4D424544;  // "MBED"
constexpr std::uint32_t kBmpSrgb = 0x73524742;             // "sRGB"

enum BmpCompression : std::uint32_t { bmp_plain, bmp_rle8, bmp_rle4, bmp_bit_fields };

using BmpMasks = std::array<std::uint32_t, 4>;  // red, green, blue, opacity
constexpr BmpMasks kBmp16BitMasks{0x7C00, 0x3E0, 0x1F, 0};
constexpr BmpMasks kBmp32BitMasks{0xFF0000, 0xFF00, 0xFF, 0xFF000000};

std::uint64_t bmp_row_bytes(std::uint64_t width, std::uint64_t bits) {
  return (width * bits + 31) / 32 * 4;
}

ByteReader reader_at(std::string_view bytes, std::uint64_t offset) {
  ByteReader reader(bytes);
  reader.take(offset);
  return reader;
}

// OpenCV ignores the masks of 32-bit pixels, and shifts 5-bit fields where it should scale them.
struct MaskedBmpDecoder {
  Layout layout;
  BmpMasks masks;
  std::uint32_t offset;
  int pixel_bits;
  bool top_down;

  cv::Mat operator()(std::string_view file, Warnings& /*warnings*/) const {
    cv::Mat pixels(layout.height, layout.width, layout.mat_type());
    ByteReader rows = reader_at(file, offset);
    for (int y = 0; y < layout.height; ++y) {
      ByteReader row(rows.take(bmp_row_bytes(layout.width, pixel_bits)));
      std::uint8_t* sample = pixels.ptr(top_down ? y : layout.height - 1 - y);
      for (int x = 0; x < layout.width; ++x) {
        const std::uint32_t pixel = row.little_endian(pixel_bits / 8);
        for (int c = 0; c < layout.channels; ++c) {
          *sample++ = cv::saturate_cast<std::uint8_t>(255.0 * (pixel & masks[c]) / masks[c]);
        }
      }
    }
    return pixels;
  }
};

bool is_grey_palette(ByteReader palette, std::uint32_t entries, int entry_bytes) {
  for (std::uint32_t i = 0; i < entries; ++i) {
    const std::string_view entry = palette.take(entry_bytes);
    if (entry[0] != entry[1] || entry[1] != entry[2]) return false;
  }
  return true;
}

bool fourth_byte_varies(std::string_view pixels) {
  for (std::size_t i = 7; i < pixels.size(); i += 4) {
    if (pixels[i] != pixels[3]) return true;
  }
  return false;
}

std::string embedded_bmp_profile(std::string_view info) {
  if (reader_at(info, kBmpV3HeaderSize).little_endian(4) != kBmpEmbeddedProfile) return {};
  ByteReader fields = reader_at(info, kBmpProfileField);
  ByteReader profile = reader_at(info, fields.little_endian(4));
  return std::string(profile.take(fields.little_endian(4)));
}

Header read_bmp_header(std::string_view file) {
  Header header;
  Layout& layout = header.layout;
  ByteReader fields = reader_at(file, 10);
  const std::uint32_t offset = fields.little_endian(4);
  const std::string_view info = fields.rest();
  const std::uint32_t info_size = fields.little_endian(4);
  const bool core = info_size == kBmpCoreHeaderSize;
  if (!core && info_size < kBmpInfoHeaderSize) throw_unsupported("an OS/2 bitmap");
  const auto width = static_cast<std::int32_t>(fields.little_endian(core ? 2 : 4));
  const std::int64_t height = static_cast<std::int32_t>(fields.little_endian(core ? 2 : 4));
  set_size(layout, width, std::abs(height));
  fields.take(2);
  const auto bits = static_cast<int>(fields.little_endian(2));
  if (bits != 1 && bits != 4 && bits != 8 && bits != 16 && bits != 24 && bits != 32) {
    throw_unsupported("a bitmap of " + std::to_string(bits) + " bits a pixel");
  }
  std::uint32_t compression = bmp_plain;
  std::uint32_t stored_bytes = 0;
  std::uint32_t colours = 0;
  if (!core) {
    compression = fields.little_endian(4);
    stored_bytes = fields.little_endian(4);
    const double x = static_cast<std::int32_t>(fields.little_endian(4));
    const double y = static_cast<std::int32_t>(fields.little_endian(4));
    header.metadata.resolution = resolution_if_valid(x * kMetresPerInch, y * kMetresPerInch, true);
    colours = fields.little_endian(4);
    fields.take(4);
  }
  if (compression > bmp_bit_fields)
    throw_unsupported("a bitmap with compression " + std::to_string(compression));
  const bool run_length = compression == bmp_rle8 || compression == bmp_rle4;
  if (run_length && bits != (compression == bmp_rle8 ? 8 : 4))
    throw_damaged("its compression does not go with its depth");
  const std::string_view pixels =
      reader_at(file, offset).take(run_length ? stored_bytes : bmp_row_bytes(width, bits) * layout.height);
  if (info_size >= kBmpV5HeaderSize) header.metadata.icc_profile = embedded_bmp_profile(info);

  if (bits != 16 && bits != 32) {
    const bool grey = bits <= 8 && is_grey_palette(reader_at(info, info_size),
                                                   colours != 0 ? colours : 1U << bits, core ? 3 : 4);
    set_channels(layout, grey ? ColourModel::grey : ColourModel::rgb, false);
    return header;
  }
  BmpMasks masks = bits == 16 ? kBmp16BitMasks : kBmp32BitMasks;
  if (compression == bmp_bit_fields) {
    for (int c = 0; c < 4; ++c)
      masks[c] = c < 3 || info_size >= kBmpV3HeaderSize ? fields.little_endian(4) : 0;
    if (masks[0] == 0 || masks[1] == 0 || masks[2] == 0) throw_damaged("a colour has no bits");
    if (std::popcount(masks[1]) > 8) header.warnings.emplace_back("its samples are rounded to 8 bits");
  } else if (bits == 32) {
    // The fourth byte is unused, unless a newer header claims it and the file does not leave it all 0.
    const bool claimed =
        info_size >= kBmpV3HeaderSize && reader_at(info, kBmpV3HeaderSize - 4).little_endian(4) == masks[3];
    const bool varies = fourth_byte_varies(pixels);
    if (!claimed || (!varies && pixels[3] == 0)) masks[3] = 0;
    if (!claimed && varies)
      header.warnings.emplace_back("the fourth byte of its pixels is not marked as opacity and is not kept");
  }
  set_channels(layout, ColourModel::rgb, masks[3] != 0);
  header.own_decoder = MaskedBmpDecoder{layout, masks, offset, bits, height < 0};
  return header;
}

// OpenCV's encoder stores no opacity, profile or resolution.
std::string encode_bmp(Image& image, const Output& /*output*/) {
  const Layout& layout = image.layout;
  const std::string& profile = image.metadata.icc_profile;
  const bool opacity = layout.opacity_channel.has_value();
  const std::uint32_t info_size = opacity || !profile.empty() ? kBmpV5HeaderSize : kBmpInfoHeaderSize;
  const std::uint32_t colours = layout.channels == 1 ? 256 : 0;
  const std::uint64_t offset = kBmpFileHeaderSize + info_size + 4 * colours;
  const std::uint64_t row_bytes = bmp_row_bytes(layout.width, 8 * layout.channels);
  const std::uint64_t end = offset + row_bytes * layout.height;

  std::string file = "BM";
  const auto put = [&](std::uint64_t value, int size = 4) {
    for (int i = 0; i < size; ++i) file += static_cast<char>(value >> (8 * i));
  };
  file.reserve(end + profile.size());
  put(end + profile.size());
  put(0);
  put(offset);
  put(info_size);
  put(layout.width);
  put(layout.height);
  put(1, 2);
  put(8 * layout.channels, 2);
  put(opacity ? bmp_bit_fields : bmp_plain);
  put(end - offset);
  const Resolution resolution = image.metadata.resolution.value_or(Resolution{});
  for (const double density : {resolution.x, resolution.y}) {
    put(resolution.absolute ? cv::saturate_cast<unsigned>(std::min(density / kMetresPerInch, 2e9)) : 0);
  }
  put(colours);
  put(0);
  if (info_size == kBmpV5HeaderSize) {
    for (const std::uint32_t mask : kBmp32BitMasks) put(opacity ? mask : 0);
    put(profile.empty() ? kBmpSrgb : kBmpEmbeddedProfile);
    file.resize(kBmpFileHeaderSize + kBmpProfileField - 4);
    put(4);  // perceptual rendering
    put(profile.empty() ? 0 : end - kBmpFileHeaderSize);
    put(profile.size());
    put(0);
  }
  for (std::uint32_t level = 0; level < colours; ++level) put(level * 0x010101);

  file.resize(end);
  for (int y = 0; y < layout.height; ++y) {
    const cv::Mat source = image.pixels.row(layout.height - 1 - y);
    cv::Mat row(1, layout.width, source.type(), file.data() + offset + y * row_bytes);
    constexpr std::array kSwapRedAndBlue{1, 1, 0, 2, 2, 0, 3, 3};
    if (layout.channels == 1) {
      source.copyTo(row);
    } else {
      cv::mixChannels(&source, 1, &row, 1, kSwapRedAndBlue.data(), layout.channels);
    }
  }
  file += profile;
  return file;
}

Layout fit_bmp(const Layout& source) {
  constexpr std::uint64_t kMostPixels = 1'000'000'000;  // four bytes each, with 32-bit sizes
  if (source.pixel_count() > kMostPixels) throw_cannot_hold("so many pixels", "TIFF");
  return picture_layout(source,
                        {.opacity = true, .grey = !source.opacity_channel && !source.disowned_opacity});
}

bool is_bmp(std::string_view start) {
  return start.starts_with("BM") && has_at(start, 15, {"\0\0\0", 3});  // a header under 256 bytes
}

}  // namespace

extern const Codec kBmp{"BMP",
                        "bmp",
                        kProfile | kShownColours,
                        is_bmp,
                        open_picture<read_bmp_header>,
                        fit_bmp,
                        create_as<PictureEncoder<encode_bmp>>};

}  // namespace tvdenoise::io
