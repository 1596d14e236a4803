#include <charconv>
#include <opencv2/core.hpp>

#include "io/codecs/picture.hpp"
#include "io/image/bit_packing.hpp"
#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

std::int64_t read_pnm_number(ByteReader& reader) {
  for (;;) {
    reader.take(reader.rest().find_first_not_of(" \t\r\n\v\f"));
    if (!reader.skip("#")) break;
    reader.take(reader.rest().find_first_of("\r\n"));
  }
  const std::string_view rest = reader.rest();
  int number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (error != std::errc()) throw_damaged("its PNM header lacks a number");
  reader.take(end - rest.data());
  return number;
}

// A bitmap's digits need no space between them.
std::uint64_t count_text_samples(std::string_view text, bool bitmap) {
  std::uint64_t count = 0;
  bool in_number = false;
  bool in_comment = false;
  for (const char letter : text) {
    in_comment = letter == '#' || (in_comment && letter != '\n' && letter != '\r');
    const bool digit = !in_comment && letter >= '0' && letter <= '9';
    if (digit && (bitmap || !in_number)) ++count;
    in_number = digit;
  }
  return count;
}

// Text can start with "P1" too, so look as far as the width or a comment.
bool is_pnm(std::string_view start) {
  if (start.size() < 3 || start[0] != 'P' || start[1] < '1' || start[1] > '6') return false;
  const std::size_t next = start.find_first_not_of(" \t\r\n", 2);
  if (next == std::string_view::npos) return true;
  return start[next] == '#' || (next > 2 && start[next] >= '0' && start[next] <= '9');
}

Header read_pnm_header(std::string_view file) {
  Header header;
  Layout& layout = header.layout;
  ByteReader reader(file);
  const int variant = reader.take(2)[1] - '0';
  const bool text = variant <= 3;
  const bool bitmap = variant % 3 == 1;
  set_channels(layout, variant % 3 == 0 ? ColourModel::rgb : ColourModel::grey, false);
  const std::int64_t width = read_pnm_number(reader);
  set_size(layout, width, read_pnm_number(reader));
  const std::int64_t maxval = bitmap ? 1 : read_pnm_number(reader);
  if (maxval < 1 || maxval > UINT16_MAX) throw_damaged("its maxval is " + std::to_string(maxval));
  layout.bits = bitmap ? 1 : maxval <= UINT8_MAX ? 8 : 16;
  if (maxval != (1 << layout.bits) - 1) layout.maxval = maxval;
  header.stretched = (bitmap || text) && maxval < UINT8_MAX;
  reader.take(1);

  if (text) {
    if (count_text_samples(reader.rest(), bitmap) / layout.channels < layout.pixel_count()) throw_truncated();
    header.prepare = [](std::string& bytes) { bytes += '\n'; };  // OpenCV reads one byte past a number
    return header;
  }
  const std::uint64_t row_bytes = packed_bytes(width * layout.channels, layout.bits);
  if (reader.rest().size() / row_bytes < static_cast<std::uint64_t>(layout.height)) throw_truncated();
  reader.take(row_bytes * layout.height);
  if (is_pnm(reader.rest())) throw_unsupported("a sequence of PNM images");
  return header;
}

// With the layout's full scale as its maxval, which OpenCV's encoder cannot set.
std::string encode_pnm(Image& image, const Output& /*output*/) {
  const Layout& layout = image.layout;
  const bool bitmap = layout.bits == 1;
  std::string file = bitmap ? "P4\n" : layout.channels == 1 ? "P5\n" : "P6\n";
  file += std::to_string(layout.width) + " " + std::to_string(layout.height) + "\n";
  if (!bitmap) file += std::to_string(static_cast<int>(layout.full_scale())) + "\n";
  const std::size_t start = file.size();
  const std::size_t row_bytes = packed_bytes(std::int64_t{layout.width} * layout.channels, layout.bits);
  file.resize(start + row_bytes * layout.height);
  for (int y = 0; y < layout.height; ++y) {
    const cv::Mat row =
        bitmap ? cv::Mat(1 - image.pixels.row(y)) : image.pixels.row(y);  // in PBM, 1 is black
    pack_bits(row, layout.bits, reinterpret_cast<std::uint8_t*>(file.data()) + start + y * row_bytes);
  }
  return file;
}

enum class PnmKind { any, bitmap, grey, colour };

template <PnmKind Kind>
Layout fit_pnm(const Layout& source) {
  Layout layout = picture_layout(source, {.bits = 16, .grey = Kind != PnmKind::colour});
  if (layout.channels > 1 && (Kind == PnmKind::bitmap || Kind == PnmKind::grey))
    throw_cannot_hold("colour", "PPM");
  if (source.bits == 1 && layout.channels == 1 && Kind != PnmKind::grey) {
    layout.bits = 1;
  } else if (Kind == PnmKind::bitmap) {
    throw_cannot_hold("shades of grey", "PGM");
  } else if (is_small_unsigned(source) && source.model != ColourModel::cmyk &&
             source.full_scale() != layout.full_scale()) {
    layout.maxval = static_cast<int>(source.full_scale());
  }
  return layout;
}

template <PnmKind Kind>
constexpr Codec pnm_codec(const char* name, std::string_view extension) {
  return {name,
          extension,
          Kind == PnmKind::grey ? 0U : kShownColours,
          Kind == PnmKind::any ? is_pnm : nullptr,
          open_picture<read_pnm_header>,
          fit_pnm<Kind>,
          create_as<PictureEncoder<encode_pnm>>};
}

}  // namespace

extern const Codec kPnm = pnm_codec<PnmKind::any>("PNM", "pnm");
extern const Codec kPbm = pnm_codec<PnmKind::bitmap>("PBM", "pbm");
extern const Codec kPgm = pnm_codec<PnmKind::grey>("PGM", "pgm");
extern const Codec kPpm = pnm_codec<PnmKind::colour>("PPM", "ppm");

}  // namespace tvdenoise::io
