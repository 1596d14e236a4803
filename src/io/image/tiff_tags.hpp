#pragma once

#include <tiff.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "io/image/image.hpp"

// What TIFF files and EXIF blocks have in common.

namespace tvdenoise::io {

/// The baseline tags that hold text.
inline constexpr auto kTiffTextTags = std::to_array<std::uint32_t>(
    {TIFFTAG_DOCUMENTNAME, TIFFTAG_IMAGEDESCRIPTION, TIFFTAG_MAKE, TIFFTAG_MODEL, TIFFTAG_PAGENAME,
     TIFFTAG_SOFTWARE, TIFFTAG_DATETIME, TIFFTAG_ARTIST, TIFFTAG_HOSTCOMPUTER, TIFFTAG_COPYRIGHT});

/// The rating, title, comment, author, keywords and subject that Windows sets.
inline constexpr auto kWindowsTiffTags =
    std::to_array<std::uint32_t>({18246, 18249, 40091, 40092, 40093, 40094, 40095});

inline bool has_tiff_header(std::string_view start) {
  using namespace std::string_view_literals;
  start = start.substr(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

inline bool is_listed(std::span<const std::uint32_t> tags, std::uint32_t tag) {
  return std::find(tags.begin(), tags.end(), tag) != tags.end();
}

/// A tag that libtiff does not know, with its values in this machine's byte order.
struct PrivateTiffTag {
  std::uint32_t tag = 0;
  TIFFDataType type = TIFF_BYTE;
  std::uint32_t count = 0;
  std::string values;
};

/// From the values of the three resolution tags.
inline std::optional<Resolution> tiff_resolution(double x, double y, int unit) {
  const double scale = unit == RESUNIT_CENTIMETER ? kCentimetresPerInch : 1;
  return resolution_if_valid(x * scale, y * scale, unit != RESUNIT_NONE);
}

inline PrivateTiffTag text_tag(std::uint32_t tag, const std::string& text) {
  return {tag, TIFF_ASCII, static_cast<std::uint32_t>(text.size() + 1), text + '\0'};
}

/// Up to the first zero byte.
inline std::string text_of(const PrivateTiffTag& entry) {
  return entry.values.substr(0, entry.values.find('\0'));
}

}  // namespace tvdenoise::io
