#pragma once

#include "io/codecs/codec.hpp"

namespace tvdenoise::io {

/// Null where a name or a content has none.
using Format = const Codec*;

extern const Codec kPng, kTiff;

/// Such as PGM and PPM, which are choices for an output and are read alike.
inline bool same_family(Format a, Format b) {
  return a->open == b->open;
}

Format format_of_content(std::string_view start);

/// The name of an image format that is recognised but not read, such as "GIF".
std::optional<std::string> foreign_format_of_content(std::string_view start);

/// From an extension without its dot, in any letter case.
Format format_named(std::string name);

Format format_of_extension(const std::filesystem::path& path);

/// With the format's usual extension, in place of another format's.
std::filesystem::path named_for(const std::filesystem::path& path, Format format);

/// For messages: "PNG, JPEG, ... or PNM" and ".png, .jpg, ... or .pnm".
std::string supported_formats();
std::string usual_extensions();

}  // namespace tvdenoise::io
