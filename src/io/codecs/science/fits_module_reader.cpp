#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "io/codecs/science/fits_module.hpp"
#include "io/files/file_error.hpp"

namespace tvdenoise::io {
namespace {

// Flags, errors, weights, counts and tables for calibration, by the words in which their names end or that
// they are.
bool names_no_picture(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](char letter) { return letter < 'A' || letter > 'Z'; }, ' ');
  name = " " + name + " ";
  return std::ranges::any_of(
      std::to_array<const char*>(
          {"DQ ",    "ERR ",      "ERROR ", "ERRORS ",   "MASK ",   "MSK ",     "WEIGHT ",   "WEIGHTS ",
           "WHT ",   "WGT ",      "VAR ",   "VARIANCE ", "SIGMA ",  " UNC",     " FLAG",     "FLAGS ",
           " QUAL",  " RMS ",     " STD",   " STAT ",    " NOISE ", "BPM ",     " BADPIX",   " CTX ",
           " CON ",  " CONTEXT ", " SAMP ", " TIME ",    " EXP ",   " EXPMAP ", " EXPTIME ", " COVERAGE ",
           " AREA ", " PSF ",     " WAVE",  " WCS",      "IMARR ",  " SEGM"}),
      [&](const char* word) { return name.find(word) != std::string::npos; });
}

int cfitsio_type(const Layout& layout) {
  if (layout.kind == SampleKind::floating) return layout.bits == 32 ? TFLOAT : TDOUBLE;
  return layout.bits == 8 ? TBYTE : layout.bits == 16 ? TSHORT : layout.bits == 32 ? TINT : TLONGLONG;
}

}  // namespace

FitsFile::FitsFile(const Descriptor& file, int mode) : writing_(mode == READWRITE) {
  int status = 0;
  check(fits_open_diskfile(&file_, ("/dev/fd/" + std::to_string(file.number())).c_str(), mode, &status));
}

FitsFile::~FitsFile() {
  int status = 0;
  fits_close_file(file_, &status);
}

void FitsFile::check(int status) const {
  if (status <= 0) return;
  if (status == MEMORY_ALLOCATION) throw std::bad_alloc();
  std::array<char, FLEN_STATUS> cause{};
  fits_get_errstatus(status, cause.data());
  if (writing_)
    throw Error(std::string("cannot be written: ") + cause.data() + "; check that its disk has room");
  if (status == END_OF_FILE || status == READ_ERROR || status == NO_END) throw_truncated();
  throw_damaged(cause.data());
}

std::optional<double> FitsFile::number(const std::string& key) const {
  double value = 0;
  int status = 0;
  return fits_read_key(file_, TDOUBLE, key.c_str(), &value, nullptr, &status) == 0 ? std::optional(value)
                                                                                   : std::nullopt;
}

std::string FitsFile::text(const std::string& key) const {
  std::array<char, FLEN_VALUE> value{};
  int status = 0;
  if (fits_read_key(file_, TSTRING, key.c_str(), value.data(), nullptr, &status) != 0) return {};
  fits_uppercase(value.data());
  return value.data();
}

void FitsFile::transfer_plane(const std::vector<std::int64_t>& axes, const Layout& layout, std::size_t plane,
                              Bytes& samples) const {
  std::vector<long> first{1, 1};
  std::vector<long> last{layout.width, layout.height};
  for (std::size_t axis = 2; axis < axes.size(); plane /= axes[axis++])
    last.push_back(first.emplace_back(plane % axes[axis] + 1));
  call(ffpscl, 1.0, 0.0);
  if (writing_) return call(ffpss, cfitsio_type(layout), first.data(), last.data(), samples.data());
  std::vector<long> steps(axes.size(), 1);
  float no_float = NAN;
  double no_double = NAN;
  void* missing = layout.kind != SampleKind::floating ? nullptr
                  : layout.bits == 32                 ? static_cast<void*>(&no_float)
                                                      : &no_double;
  int any_missing = 0;
  call(ffgsv, cfitsio_type(layout), first.data(), last.data(), steps.data(), missing, samples.data(),
       &any_missing);
}

double fits_shift(const Layout& layout) {
  if (layout.bits == 8) return layout.kind == SampleKind::signed_integer ? INT8_MIN : 0;
  return layout.kind == SampleKind::unsigned_integer ? std::ldexp(1, layout.bits - 1) : 0;
}

Bytes shifted_for_fits(Bytes samples, const Layout& layout) {
  if (fits_shift(layout) == 0) return samples;
  const std::size_t size = layout.bits / 8;
  std::uint8_t* const end = samples.data() + samples.size();
  const std::size_t highest = std::endian::native == std::endian::big ? 0 : size - 1;
  for (std::uint8_t* sample = samples.data(); sample != end; sample += size) sample[highest] ^= 0x80;
  return samples;
}

FitsDecoder::FitsDecoder(Input opened)
    : ArrayDecoder(std::move(opened), "its FITS header with the coordinates"), file_(input.file, READONLY) {
  const std::vector<std::string> names = list_units();
  const auto keep_only = [&](auto wanted) {
    bool any = false;
    for (std::size_t i = 0; i < units.size(); ++i) any = any || (!units[i].axes.empty() && wanted(names[i]));
    for (std::size_t i = 0; i < units.size() && any; ++i) {
      if (!wanted(names[i])) units[i].axes.clear();
    }
  };
  keep_only([](const std::string& name) { return name.starts_with("SCI"); });
  keep_only([](const std::string& name) { return !names_no_picture(name); });
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (units[i].axes.empty()) continue;
    file_.call(ffmahd, static_cast<int>(i + 1), nullptr);
    describe(units[i]);
  }
  if (planes.empty()) throw Error("holds no image of two or more axes, only tables or spectra");
}

// Returns their names.
std::vector<std::string> FitsDecoder::list_units() {
  std::vector<std::string> names;
  for (;;) {
    LONGLONG start = 0;
    LONGLONG data = 0;
    LONGLONG end = 0;
    file_.call(ffghadll, &start, &data, &end);
    if (end < data) throw_damaged("the size of its data is negative");
    if (static_cast<std::uint64_t>(end) >= input.file.size() + kFitsBlock)
      throw_truncated();  // some writers omit the padding
    FitsUnit& unit = units.emplace_back();
    unit.start = start;
    unit.data = data;
    unit.end = end;
    names.push_back(file_.text("EXTNAME"));
    int type = 0;
    int status = 0;
    file_.call(ffghdt, &type);
    unit.tiled = fits_is_compressed_image(file_.get(), &status) != 0;
    if (type == IMAGE_HDU && file_.text("GROUPS") != "T") {
      int count = 0;
      file_.call(ffgidm, &count);
      std::vector<LONGLONG> axes(count);
      file_.call(ffgiszll, count, axes.data());
      if (count >= 2 && end > data) unit.axes.assign(axes.begin(), axes.end());
    }
    std::string next(8, '\0');
    next.resize(input.file.read_at(end, next.data(), next.size()));
    if (next.empty() || !std::string_view("XTENSION").starts_with(next)) return names;
    file_.call(ffmrhd, 1, nullptr);
  }
}

void FitsDecoder::describe(FitsUnit& unit) {
  int bitpix = 0;
  file_.call(ffgidt, &bitpix);
  if (std::abs(bitpix) > 64 ||
      (bitpix != -32 && bitpix != -64 && (bitpix < 8 || !std::has_single_bit<unsigned>(bitpix))))
    throw_damaged("its BITPIX is " + std::to_string(bitpix));
  Plane model;
  Layout& layout = model.layout;
  set_size(layout, unit.axes[0], unit.axes[1]);
  layout.bits = std::abs(bitpix);
  model.calibration = {file_.number("BSCALE").value_or(1), file_.number("BZERO").value_or(0)};
  const auto [usual, other] = bitpix == 8
                                  ? std::pair(SampleKind::unsigned_integer, SampleKind::signed_integer)
                                  : std::pair(SampleKind::signed_integer, SampleKind::unsigned_integer);
  layout.kind = bitpix < 0 ? SampleKind::floating : other;
  if (bitpix > 0 && model.calibration != SampleMap{1, fits_shift(layout)}) layout.kind = usual;
  model.calibration.offset -= fits_shift(layout);
  if (const auto blank = file_.number(unit.tiled && file_.number("ZBLANK") ? "ZBLANK" : "BLANK");
      blank && bitpix > 0)
    model.no_data = *blank + fits_shift(layout);
  // Other third axes, such as a wavelength, have no length to compare with a pixel's.
  if (const std::string length = file_.text("CUNIT3");
      !length.empty() && length == file_.text("CUNIT1") && length == file_.text("CUNIT2"))
    model.spacing = relative_spacing({file_.number("CDELT3").value_or(0), file_.number("CDELT2").value_or(0),
                                      file_.number("CDELT1").value_or(0)});
  unit.first_plane = planes.size();
  unit.planes = add_planes(model, {unit.axes.begin() + 2, unit.axes.end()},
                           unit.tiled ? std::nullopt : std::optional(unit.data));
  place_planes(unit);

  int data_sum = 0;
  int unit_sum = 0;
  int status = 0;
  if (file_.text("DATASUM").empty() || fits_verify_chksum(file_.get(), &data_sum, &unit_sum, &status) != 0 ||
      data_sum >= 0)
    return;
  warn_once(warnings,
            "its data does not match its checksum, so part of it may be damaged; look at it, or copy the "
            "file again");
}

// The first further axis is depth, unless its type says otherwise.
void FitsDecoder::place_planes(const FitsUnit& unit) {
  const std::span<Plane> own(planes.data() + unit.first_plane, unit.planes);
  std::int64_t stride = 1;
  Plane strides;
  strides.channel = strides.time = strides.z = 1;
  for (std::size_t axis = 2; axis < unit.axes.size(); stride *= unit.axes[axis++]) {
    const std::string type = file_.text("CTYPE" + std::to_string(axis + 1));
    const bool channel = type == "STOKES" || type == "RGB" || type == "CHANNEL" || type == "COMPLEX";
    const bool time = strides.z > 1 || type == "TIME" || type == "UTC" || type == "TAI" || type == "TT";
    int Plane::*const place = channel ? &Plane::channel : time ? &Plane::time : &Plane::z;
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i].*place += strides.*place * static_cast<int>(i / stride % unit.axes[axis]);
    strides.*place *= static_cast<int>(unit.axes[axis]);
  }
  for (Plane& plane : own) plane.channel += channels_;
  channels_ += strides.channel;
}

Image FitsDecoder::read(std::size_t plane) {
  const auto unit = std::ranges::find_if(
      units, [&](const FitsUnit& other) { return plane < other.first_plane + other.planes; });
  const Layout& layout = planes[plane].layout;
  const std::size_t own = plane - unit->first_plane;
  Bytes samples;
  if (unit->tiled) {
    samples.resize(layout.stored_bytes());
    file_.call(ffmahd, static_cast<int>(unit - units.begin() + 1), nullptr);
    file_.transfer_plane(unit->axes, layout, own, samples);
  } else {
    samples =
        reordered(read_bytes(input.file, unit->data + own * layout.stored_bytes(), layout.stored_bytes()),
                  layout, true);
  }
  return image_of(plane, unpack_plane(shifted_for_fits(std::move(samples), layout), layout));
}

void FitsDecoder::export_metadata(Image& image, const Codec& target, Warnings& lost) const {
  ArrayDecoder::export_metadata(image, target, lost);
  if (std::ranges::any_of(units,
                          [](const FitsUnit& unit) { return unit.planes == 0 && unit.end > unit.data; }))
    lost.emplace_back("its tables, flags and errors");
}

}  // namespace tvdenoise::io
