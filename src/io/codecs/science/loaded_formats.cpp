// NIfTI and FITS, as far as the program knows them before it loads their modules.

#include "io/codecs/science/arrays.hpp"
#include "io/files/module.hpp"
#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

const ModuleCodec& nifti_module() {
  static const void* const codec =
      module_symbol("nifti", "tvdenoise_codec", "the NIfTI library", "libnifti2-dev");
  return *static_cast<const ModuleCodec*>(codec);
}

const ModuleCodec& fits_module() {
  static const void* const codec = module_symbol("fits", "tvdenoise_codec", "CFITSIO", "libcfitsio-dev");
  return *static_cast<const ModuleCodec*>(codec);
}

template <const ModuleCodec& (*Module)()>
std::unique_ptr<Decoder> open_in(Input input) {
  return Module().open(std::move(input));
}

template <const ModuleCodec& (*Module)()>
std::unique_ptr<Encoder> create_in(Output output) {
  return Module().create(std::move(output));
}

// A header starts with its own size, in either byte order. Some DICOM files have one for a preamble.
bool is_nifti(std::string_view start) {
  const auto has_size = [&](int size) {
    return start.starts_with(integer_bytes(size, 4, true)) ||
           start.starts_with(integer_bytes(size, 4, false));
  };
  return (has_size(348) || has_size(540)) && !has_at(start, 128, "DICM");
}

Layout fit_nifti(const Layout& source) {
  const bool bytes = source.bits == 8 && source.kind == SampleKind::unsigned_integer;
  if (bytes && source.model == ColourModel::rgb && source.channels == 4 && source.opacity_channel)
    return source;
  return array_layout(source, bytes);
}

bool is_fits(std::string_view start) {
  return start.starts_with("SIMPLE  =");
}

Layout fit_fits(const Layout& source) {
  return array_layout(source, false);
}

constexpr Codec nifti_codec(std::string_view extensions, unsigned more) {
  return {"NIfTI",
          extensions,
          kStacks | kNumbers | kCalibration | more,
          is_nifti,
          open_in<nifti_module>,
          fit_nifti,
          create_in<nifti_module>};
}

constexpr Codec fits_codec(std::string_view extensions, unsigned more) {
  return {"FITS",
          extensions,
          kStacks | kNumbers | kCalibration | kNoData | more,
          more == kTiled ? nullptr : is_fits,
          open_in<fits_module>,
          fit_fits,
          create_in<fits_module>};
}

}  // namespace

extern const Codec kNifti = nifti_codec("nii", 0);
extern const Codec kNiftiGzip = nifti_codec("nii.gz", kGzipped);
extern const Codec kFits = fits_codec("fits fit fts", 0);
extern const Codec kFitsGzip = fits_codec("fits.gz fit.gz fts.gz", kGzipped);
extern const Codec kFitsTiled = fits_codec("fits.fz fit.fz fts.fz fz", kTiled);

}  // namespace tvdenoise::io
