// MRC2014: 1024 bytes of fields, an extended header, and the sections.

#include <algorithm>
#include <bit>
#include <cmath>

#include "io/codecs/science/arrays.hpp"
#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::size_t kMrcHeaderBytes = 1024;
constexpr std::size_t kMrcLabelBytes = 80;
constexpr int kMostMrcLabels = 10;
constexpr int kMrcVolumeStack = 400;  // added to the space group
constexpr int kImodStamp = 1146047817;
constexpr double kMicrometresPerAngstrom = 1e-4;

// By the number of their first word. Those with three words go along x, y and z.
enum MrcField {
  mrc_size = 0,
  mrc_mode = 3,
  mrc_intervals = 7,
  mrc_cell = 10,
  mrc_angles = 13,
  mrc_axes = 16,
  mrc_low = 19,
  mrc_high = 20,
  mrc_mean = 21,
  mrc_space_group = 22,
  mrc_extended_bytes = 23,
  mrc_version = 27,
  mrc_imod_stamp = 38,
  mrc_imod_flags = 39,
  mrc_mark = 52,
  mrc_deviation = 54,
  mrc_label_count = 55,
  mrc_labels = 56,
};

struct MrcMode {
  int mode;
  SampleKind kind;
  int bits;
};

constexpr auto kMrcModes = std::to_array<MrcMode>({{0, SampleKind::signed_integer, 8},
                                                   {1, SampleKind::signed_integer, 16},
                                                   {2, SampleKind::floating, 32},
                                                   {6, SampleKind::unsigned_integer, 16},
                                                   {12, SampleKind::floating, 16}});

struct MrcHeader {
  MrcHeader() = default;
  // Writers get the machine stamp wrong, whereas the mode and the first axis's number are small.
  explicit MrcHeader(std::string_view start) : bytes(start) {
    big_endian = word(mrc_mode) >> 8 != 0 || word(mrc_axes) >> 8 != 0;
  }

  [[nodiscard]] std::int32_t word(int field) const {
    ByteReader reader(std::string_view(bytes).substr(4 * field));
    return static_cast<std::int32_t>(big_endian ? reader.big_endian(4) : reader.little_endian(4));
  }
  [[nodiscard]] double real(int field) const { return std::bit_cast<float>(word(field)); }
  void set_word(int field, std::int64_t value) {
    bytes.replace(4 * field, 4, integer_bytes(value, 4, big_endian));
  }
  void set_real(int field, double value) {
    set_word(field, std::bit_cast<std::int32_t>(static_cast<float>(value)));
  }

  // IMOD's bytes are unsigned, unless its first flag says otherwise.
  [[nodiscard]] bool has_unsigned_bytes() const {
    return word(mrc_imod_stamp) == kImodStamp && (word(mrc_imod_flags) & 1) == 0;
  }
  [[nodiscard]] std::uint64_t data_offset() const {
    return kMrcHeaderBytes + static_cast<std::uint32_t>(word(mrc_extended_bytes));
  }

  // In angstroms, of the columns (0), the rows or the sections; 0 if it is unknown.
  [[nodiscard]] double side(int axis) const {
    const int named = word(mrc_axes + axis);
    const int along = named >= 1 && named <= 3 ? named - 1 : axis;
    return word(mrc_intervals + along) > 0 ? real(mrc_cell + along) / word(mrc_intervals + along) : 0;
  }

  std::string bytes = std::string(kMrcHeaderBytes, '\0');
  bool big_endian = false;
};

bool is_mrc(std::string_view start) {
  return has_at(start, 4 * mrc_mark, "MAP") && MrcHeader(start).word(mrc_mode) >> 8 == 0 &&
         MrcHeader(start).word(mrc_axes) >> 2 == 0;
}

struct MrcDecoder : ArrayDecoder {
  explicit MrcDecoder(Input opened)
      : ArrayDecoder(std::move(opened), "its MRC header"), header(input.file.read_start(kMrcHeaderBytes)) {
    if (header.bytes.size() < kMrcHeaderBytes) throw_truncated();
    const auto* const mode = std::ranges::find(kMrcModes, header.word(mrc_mode), &MrcMode::mode);
    if (mode == kMrcModes.end()) throw_unsupported("MRC mode " + std::to_string(header.word(mrc_mode)));
    Plane model;
    set_size(model.layout, header.word(mrc_size), header.word(mrc_size + 1));
    model.layout.kind =
        mode->bits == 8 && header.has_unsigned_bytes() ? SampleKind::unsigned_integer : mode->kind;
    model.layout.bits = mode->bits;
    model.spacing = relative_spacing({header.side(2), header.side(1), header.side(0)});
    // Programs that know no size write 1.
    if (const double side = header.side(0); std::isnormal(side) && side > 0 && side != 1)
      model.pixel_size = side * kMicrometresPerAngstrom;
    const int sections = header.word(mrc_size + 2);
    add_planes(model, {sections}, header.data_offset());

    const int group = header.word(mrc_space_group);
    const int depth = group == 0 ? 1 : group > kMrcVolumeStack ? header.word(mrc_intervals + 2) : sections;
    if (depth < 1 || sections % depth != 0) throw_damaged("its sections do not make whole volumes");
    for (int i = 0; i < sections; ++i) {
      planes[i].z = i % depth;
      planes[i].time = i / depth;
    }
  }

  Image read(std::size_t plane) override {
    const Layout& layout = planes[plane].layout;
    Bytes stored =
        read_bytes(input.file, header.data_offset() + plane * layout.stored_bytes(), layout.stored_bytes());
    return image_of(plane, unpack_plane(reordered(std::move(stored), layout, header.big_endian), layout));
  }

  MrcHeader header;
};

class MrcEncoder : public Encoder {
 public:
  explicit MrcEncoder(Output opened) : Encoder(std::move(opened)) {
    if (output.original == nullptr) {
      describe_array(required_shape(output));
      return;
    }
    header_ = static_cast<const MrcDecoder&>(*output.original).header;
    if (output.planes.size() == output.original->planes.size()) return;
    header_.set_word(mrc_size + 2, 1);
    if (header_.word(mrc_space_group) > kMrcVolumeStack) header_.set_word(mrc_space_group, 1);
  }

  void write(Image image) override {
    Layout& layout = image.layout;
    if (layout.bits == 8 && layout.kind == SampleKind::unsigned_integer && !header_.has_unsigned_bytes()) {
      const bool must_be_bytes = output.options.depth == Depth::eight;
      if (must_be_bytes)
        warn_once(output.warnings, "MRC's bytes are signed, so 0 to 255 are stored as -128 to 127");
      if (must_be_bytes) layout.kind = SampleKind::signed_integer;
      layout.bits = must_be_bytes ? 8 : 16;
      image.pixels.convertTo(image.pixels, layout.mat_type(), 1, must_be_bytes ? INT8_MIN : 0);
    }
    for (const auto& [mode, kind, bits] : kMrcModes) {
      if (bits == layout.bits && (kind == layout.kind || bits == 8)) header_.set_word(mrc_mode, mode);
    }
    image.metadata.no_data.reset();  // readers count every sample
    statistics_.add(image);
    const std::size_t place = places_.empty() ? written_++ : places_[written_++];
    write_bytes(output.file, header_.data_offset() + place * layout.stored_bytes(),
                reordered(pack_plane(image.pixels, layout), layout, header_.big_endian));
  }

  void finish() override {
    // A highest value below the lowest, and a negative deviation, say that they are unknown.
    const bool known = statistics_.count > 0;
    header_.set_real(mrc_low, known ? statistics_.low : 0);
    header_.set_real(mrc_high, known ? statistics_.high : -1);
    header_.set_real(mrc_mean, known ? statistics_.mean : -2);
    header_.set_real(mrc_deviation, known ? std::sqrt(statistics_.squares / statistics_.count) : -1);
    add_labels();
    output.file.write_at(0, header_.bytes);
    if (output.original != nullptr)
      copy_bytes(output.original->input.file, kMrcHeaderBytes, header_.data_offset() - kMrcHeaderBytes,
                 output.file, kMrcHeaderBytes);
  }

 private:
  void describe_array(const ArrayShape& shape) {
    places_ = shape.places;
    const cv::Size size = output.planes[0].upright_size();
    const std::array<std::size_t, 3> lengths{static_cast<std::size_t>(size.width),
                                             static_cast<std::size_t>(size.height), shape.depth};
    for (int axis = 0; axis < 3; ++axis) {
      const double side = shape.voxel[2 - axis] / (shape.in_micrometres ? kMicrometresPerAngstrom : 1);
      header_.set_word(mrc_size + axis, axis < 2 ? lengths[axis] : places_.size());
      header_.set_word(mrc_intervals + axis, lengths[axis]);
      header_.set_real(mrc_cell + axis, side * static_cast<double>(lengths[axis]));
      header_.set_real(mrc_angles + axis, 90);
      header_.set_word(mrc_axes + axis, axis + 1);
    }
    header_.set_word(mrc_space_group, shape.depth == 1                ? 0
                                      : shape.depth == places_.size() ? 1
                                                                      : kMrcVolumeStack + 1);
    header_.set_word(mrc_version, 20140);
    header_.bytes.replace(4 * mrc_mark, 6, "MAP DD");  // with the stamp for little-endian numbers
  }

  void add_labels() {
    int count = std::clamp(header_.word(mrc_label_count), 0, kMostMrcLabels);
    const std::size_t room = (kMostMrcLabels - count) * kMrcLabelBytes;
    const std::string& record = output.record.size() <= room ? output.record : output.options.run;
    for (std::size_t at = 0; at < record.size() && record.size() <= room; at += kMrcLabelBytes) {
      std::string label = record.substr(at, kMrcLabelBytes);
      label.resize(kMrcLabelBytes, ' ');
      header_.bytes.replace(4 * mrc_labels + count * kMrcLabelBytes, kMrcLabelBytes, label);
      header_.set_word(mrc_label_count, ++count);
    }
  }

  MrcHeader header_;
  std::vector<std::size_t> places_;  // empty if the source is MRC
  std::size_t written_ = 0;
  Statistics statistics_;
};

Layout fit_mrc(const Layout& source) {
  Layout layout = array_layout(source, false);
  if (layout.bits <= 16) return layout;
  layout.kind = SampleKind::floating;
  layout.bits = source.bits == 16 ? 16 : 32;
  return layout;
}

}  // namespace

extern const Codec kMrc{"MRC",   "mrc mrcs",           kStacks | kNumbers, is_mrc, open_as<MrcDecoder>,
                        fit_mrc, create_as<MrcEncoder>};
extern const Codec kMrcGzip{
    "MRC",   "mrc.gz map.gz",      kStacks | kNumbers | kGzipped, is_mrc, open_as<MrcDecoder>,
    fit_mrc, create_as<MrcEncoder>};

}  // namespace tvdenoise::io
