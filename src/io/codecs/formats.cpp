#include "io/codecs/formats.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "io/files/gzip.hpp"
#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {

// NOLINTNEXTLINE(readability-redundant-declaration): only where a unity build has put a definition first.
extern const Codec kJpeg, kWebp, kBmp, kPnm, kPbm, kPgm, kPpm, kDicom, kFits, kFitsGzip, kFitsTiled, kMrc,
    kMrcGzip, kNifti, kNiftiGzip;

namespace {

using namespace std::string_view_literals;

// The first of a family names it. Later ones are recognised first, since DICOM may start with a TIFF header,
// and MRC with anything.
constexpr std::array kFormats{&kPng,       &kJpeg, &kTiff,    &kWebp,  &kBmp,      &kPnm,
                              &kPbm,       &kPgm,  &kPpm,     &kDicom, &kFits,     &kFitsGzip,
                              &kFitsTiled, &kMrc,  &kMrcGzip, &kNifti, &kNiftiGzip};

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  std::string_view name;
};

constexpr auto kForeignSignatures = std::to_array<Signature>({{0, "GIF87a", "GIF"},
                                                              {0, "GIF89a", "GIF"},
                                                              {4, "ftyphei", "HEIF"},
                                                              {4, "ftypmif1", "HEIF"},
                                                              {4, "ftypavi", "AVIF"},
                                                              {4, "jP  \r\n", "JPEG 2000"},
                                                              {0, "\xFF\x4F\xFF\x51", "JPEG 2000"},
                                                              {4, "JXL \r\n", "JPEG XL"},
                                                              {0, "\xFF\x0A", "JPEG XL"},
                                                              {0, "v/1\x01", "OpenEXR"},
                                                              {0, "#?RADIANCE", "Radiance HDR"},
                                                              {0, "8BPS", "Photoshop"},
                                                              {0, "P7\nWIDTH", "PAM"},
                                                              {0, "PF\n", "PFM"},
                                                              {0, "Pf\n", "PFM"},
                                                              {0, "ZISRAWFILE", "Zeiss CZI"},
                                                              {0, "\xDA\xCE\xBE\x0A", "Nikon ND2"},
                                                              {0, "II*\0\x10\0\0\0CR"sv, "camera raw"},
                                                              {4, "ftypcrx", "camera raw"},
                                                              {0, "FUJIFILMCCD-RAW", "camera raw"},
                                                              {0, "IIRO", "camera raw"},
                                                              {0, "IIU\0"sv, "camera raw"}});

std::string usual_extension(Format format) {
  return std::string(".").append(format->extensions.substr(0, format->extensions.find(' ')));
}

// The longest ending that names a format, without its dot; it may have two parts, as "nii.gz" has.
std::string known_extension(const std::filesystem::path& path) {
  const std::string name = path.filename();
  for (std::size_t dot = name.find('.', 1); dot != std::string::npos; dot = name.find('.', dot + 1)) {
    if (format_named(name.substr(dot + 1)) != nullptr) return name.substr(dot + 1);
  }
  return {};
}

std::string list_of_families(std::string (*word)(Format)) {
  std::string list = word(kFormats[0]);
  for (std::size_t i = 1; i < kFormats.size(); ++i) {
    if (!same_family(kFormats[i], kFormats[i - 1])) list += ", " + word(kFormats[i]);
  }
  return list.replace(list.rfind(','), 1, " or");
}

}  // namespace

Format format_of_content(std::string_view start) {
  const std::string unpacked = is_gzip(start) ? gunzip_start(start, kSignatureBytes) : "";
  const auto found = std::find_if(kFormats.rbegin(), kFormats.rend(), [&](Format format) {
    return format->recognises != nullptr && format->recognises(format->holds(kGzipped) ? unpacked : start);
  });
  return found == kFormats.rend() ? nullptr : *found;
}

std::optional<std::string> foreign_format_of_content(std::string_view start) {
  for (const auto& [offset, bytes, name] : kForeignSignatures) {
    if (has_at(start, offset, bytes)) return std::string(name);
  }
  return std::nullopt;
}

Format format_named(std::string name) {
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  for (const Format format : kFormats) {
    const std::string all = " " + std::string(format->extensions) + " ";
    if (name.find(' ') == std::string::npos && all.find(" " + name + " ") != std::string::npos) return format;
  }
  return nullptr;
}

Format format_of_extension(const std::filesystem::path& path) {
  return format_named(known_extension(path));
}

std::filesystem::path named_for(const std::filesystem::path& path, Format format) {
  const std::string old = known_extension(path);
  if (format_named(old) == format) return path;
  return path.native().substr(0, path.native().size() - (old.empty() ? 0 : old.size() + 1)) +
         usual_extension(format);
}

std::string supported_formats() {
  return list_of_families([](Format format) { return std::string(format->name); });
}

std::string usual_extensions() {
  return list_of_families(usual_extension);
}

}  // namespace tvdenoise::io
