// NIfTI-1 and NIfTI-2 in one file. The library's own reader and writer hold the whole array and rebuild the
// header, so it serves for the headers' fields and byte order, and the planes are read and written in place.

#include <nifti2_io.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <variant>

#include "io/codecs/science/arrays.hpp"
#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

using NiftiHeader = std::variant<nifti_1_header, nifti_2_header>;

constexpr bool kBigEndianMachine = std::endian::native == std::endian::big;
constexpr std::size_t kExtenderBytes = 4;  // the first says whether extensions follow
constexpr std::size_t kRecordExtensionBytes = 1024;
static_assert(kRecordExtensionBytes >= kLongestRecord + 8);

struct NiftiType {
  int code;
  SampleKind kind;
  int bits;
  int channels = 1;
};

constexpr auto kNiftiTypes = std::to_array<NiftiType>({{DT_UINT8, SampleKind::unsigned_integer, 8},
                                                       {DT_INT8, SampleKind::signed_integer, 8},
                                                       {DT_UINT16, SampleKind::unsigned_integer, 16},
                                                       {DT_INT16, SampleKind::signed_integer, 16},
                                                       {DT_UINT32, SampleKind::unsigned_integer, 32},
                                                       {DT_INT32, SampleKind::signed_integer, 32},
                                                       {DT_UINT64, SampleKind::unsigned_integer, 64},
                                                       {DT_INT64, SampleKind::signed_integer, 64},
                                                       {DT_FLOAT32, SampleKind::floating, 32},
                                                       {DT_FLOAT64, SampleKind::floating, 64},
                                                       {DT_RGB24, SampleKind::unsigned_integer, 8, 3},
                                                       {DT_RGBA32, SampleKind::unsigned_integer, 8, 4}});

template <typename Header>
constexpr int kNiftiVersion = std::is_same_v<Header, nifti_1_header> ? 1 : 2;

struct NiftiDecoder : ArrayDecoder {
  explicit NiftiDecoder(Input opened)
      : ArrayDecoder(std::move(opened), "its NIfTI header with the orientation") {
    const std::string start = input.file.read_start(4);
    big_endian = start[0] == 0;
    if (start == integer_bytes(sizeof(nifti_2_header), 4, big_endian)) header = nifti_2_header{};
    std::visit([&](auto& fields) { describe(fields); }, header);
  }

  template <typename Header>
  void describe(Header& fields) {
    std::memcpy(&fields, read_bytes(input.file, 0, sizeof fields).data(), sizeof fields);
    if (big_endian != kBigEndianMachine) swap_nifti_header(&fields, kNiftiVersion<Header>);
    if (fields.magic[0] != 'n' || fields.magic[1] != '+')
      throw Error("is the header of an Analyze or NIfTI pair; convert the pair to one .nii file first");
    if (fields.dim[0] < 1 || fields.dim[0] > 7)
      throw_damaged("it claims " + std::to_string(fields.dim[0]) + " axes");
    constexpr int kCiftiIntents = 3000;  // and the 99 after it
    if (fields.intent_code / 100 == kCiftiIntents / 100) throw_unsupported("a CIFTI matrix");
    if (fields.intent_code == NIFTI_INTENT_LABEL || fields.intent_code == NIFTI_INTENT_NEURONAME)
      warnings.emplace_back("its samples are labels, which denoising turns into other labels");
    const auto stated = static_cast<double>(fields.vox_offset);
    if (!(stated <= static_cast<double>(input.file.size()))) throw_truncated();
    offset = static_cast<std::uint64_t>(std::max<double>(stated, sizeof fields + kExtenderBytes));

    const auto length = [&](int axis) -> std::int64_t {
      return axis <= fields.dim[0] ? fields.dim[axis] : 1;
    };
    Plane model = plane_of(fields);
    set_size(model.layout, length(1), length(2));
    add_planes(model, {length(3), length(4), length(5), length(6), length(7)}, offset);
    for (std::size_t i = 0; i < planes.size(); ++i) {
      planes[i].z = static_cast<int>(i % length(3));
      planes[i].time = static_cast<int>(i / length(3) % length(4));
      planes[i].channel = static_cast<int>(i / length(3) / length(4));
    }
  }

  template <typename Header>
  static Plane plane_of(const Header& fields) {
    const auto* const type = std::ranges::find(kNiftiTypes, int{fields.datatype}, &NiftiType::code);
    if (type == kNiftiTypes.end())
      throw_unsupported(std::string("samples of the type ") + nifti_datatype_string(fields.datatype));
    Plane plane;
    plane.layout.kind = type->kind;
    plane.layout.bits = type->bits;
    if (type->channels > 1) {
      set_channels(plane.layout, ColourModel::rgb, type->channels == 4);
    } else if (std::isnormal(fields.scl_slope)) {
      plane.calibration = {fields.scl_slope, std::isfinite(fields.scl_inter) ? fields.scl_inter : 0};
    }
    plane.spacing = relative_spacing({fields.pixdim[3], fields.pixdim[2], fields.pixdim[1]});
    const int unit = XYZT_TO_SPACE(fields.xyzt_units);
    const double micrometres = unit == NIFTI_UNITS_METER    ? 1e6
                               : unit == NIFTI_UNITS_MM     ? 1e3
                               : unit == NIFTI_UNITS_MICRON ? 1
                                                            : 0;
    if (const double size = std::abs(fields.pixdim[1]) * micrometres; std::isnormal(size))
      plane.pixel_size = size;
    return plane;
  }

  Image read(std::size_t plane) override {
    const Layout& layout = planes[plane].layout;
    Bytes stored = read_bytes(input.file, offset + plane * layout.stored_bytes(), layout.stored_bytes());
    return image_of(plane, unpack_plane(reordered(std::move(stored), layout, big_endian), layout));
  }

  NiftiHeader header;  // in this machine's byte order
  bool big_endian = false;
  std::uint64_t offset = 0;
};

class NiftiEncoder : public Encoder {
 public:
  explicit NiftiEncoder(Output opened) : Encoder(std::move(opened)) {
    if (output.original != nullptr) {
      take_over(static_cast<const NiftiDecoder&>(*output.original));
    } else {
      const ArrayShape shape = required_shape(output);
      const cv::Size size = output.planes[0].upright_size();
      if (std::max<std::size_t>({shape.depth, shape.times, shape.channels,
                                 static_cast<std::size_t>(std::max(size.width, size.height))}) > INT16_MAX)
        header_ = nifti_2_header{};
      std::visit([&](auto& fields) { describe(fields, size, shape); }, header_);
      places_ = shape.places;
    }
    has_record_ = has_record_ && !output.options.run.empty();
    offset_ = header_bytes() + extensions_.size() + (has_record_ ? kRecordExtensionBytes : 0);
  }

  void write(Image image) override {
    const Layout& layout = image.layout;
    if (written_ == 0) std::visit([&](auto& fields) { set_samples(fields, image); }, header_);
    const std::size_t place = places_.empty() ? written_++ : places_[written_++];
    write_bytes(output.file, offset_ + place * layout.stored_bytes(),
                reordered(pack_plane(image.pixels, layout), layout, big_endian_));
  }

  void finish() override {
    if (has_record_) {
      extensions_[0] = 1;
      extensions_ += integer_bytes(kRecordExtensionBytes, 4, big_endian_) +
                     integer_bytes(NIFTI_ECODE_COMMENT, 4, big_endian_) + output.record;
    }
    std::visit(
        [&]<typename Header>(Header fields) {
          fields.vox_offset = static_cast<decltype(fields.vox_offset)>(offset_);
          if (big_endian_ != kBigEndianMachine) swap_nifti_header(&fields, kNiftiVersion<Header>);
          output.file.write_at(
              0, std::string(reinterpret_cast<const char*>(&fields), sizeof fields) + extensions_);
        },
        header_);
  }

 private:
  [[nodiscard]] std::size_t header_bytes() const {
    return header_.index() == 0 ? sizeof(nifti_1_header) : sizeof(nifti_2_header);
  }

  void take_over(const NiftiDecoder& source) {
    header_ = source.header;
    big_endian_ = source.big_endian;
    if (output.planes.size() < source.planes.size()) {
      std::visit(
          [](auto& fields) {
            for (int axis = 3; axis <= 7; ++axis) fields.dim[axis] = 1;
            fields.dim[0] = 3;
            fields.slice_start = fields.slice_end = 0;
          },
          header_);
    }
    extensions_ = source.input.file.read_start(source.offset).substr(header_bytes());
    std::size_t end = kExtenderBytes;
    while (extensions_[0] != 0 && end + 8 <= extensions_.size()) {
      ByteReader field(std::string_view(extensions_).substr(end));
      const std::size_t size = big_endian_ ? field.big_endian(4) : field.little_endian(4);
      if (size < 8 || size > extensions_.size() - end) break;
      end += size;
    }
    // Other bytes before the samples stay as they are, and leave no place for one more extension.
    has_record_ = extensions_.find_first_not_of('\0', end) == std::string::npos;
    if (has_record_) extensions_.resize(end);
  }

  template <typename Header>
  static void describe(Header& fields, cv::Size size, const ArrayShape& shape) {
    fields.sizeof_hdr = sizeof fields;
    std::memcpy(fields.magic, kNiftiVersion<Header> == 1 ? "n+1\0\0\0\0" : "n+2\0\r\n\32\n",
                sizeof fields.magic);
    const std::size_t axes = shape.channels > 1 ? 5 : shape.times > 1 ? 4 : 3;
    const std::array<std::size_t, 8> lengths{axes,
                                             static_cast<std::size_t>(size.width),
                                             static_cast<std::size_t>(size.height),
                                             shape.depth,
                                             shape.times,
                                             shape.channels,
                                             1,
                                             1};
    for (int axis = 0; axis < 8; ++axis) {
      fields.dim[axis] = lengths[axis];
      fields.pixdim[axis] =
          axis >= 1 && axis <= 3 ? shape.voxel[3 - axis] / (shape.in_micrometres ? 1e3 : 1) : 1;
    }
    if (shape.in_micrometres) fields.xyzt_units = NIFTI_UNITS_MM;
  }

  template <typename Header>
  void set_samples(Header& fields, const Image& image) const {
    const Layout& layout = image.layout;
    for (const auto& [code, kind, bits, channels] : kNiftiTypes) {
      if (kind == layout.kind && bits == layout.bits && channels == layout.channels) fields.datatype = code;
    }
    fields.bitpix = layout.bits * layout.channels;
    const SampleMap& line = image.metadata.calibration;
    if (output.original != nullptr && line == output.planes[0].calibration) return;
    fields.scl_slope = line.gain;
    fields.scl_inter = line.offset;
  }

  NiftiHeader header_;
  bool big_endian_ = kBigEndianMachine;
  std::string extensions_ = std::string(kExtenderBytes, '\0');
  bool has_record_ = true;
  std::uint64_t offset_ = 0;
  std::vector<std::size_t> places_;  // empty if the source is NIfTI
  std::size_t written_ = 0;
};

}  // namespace

extern "C" const ModuleCodec tvdenoise_codec{open_as<NiftiDecoder>, create_as<NiftiEncoder>};

}  // namespace tvdenoise::io
