#pragma once

#include "io/files/descriptor.hpp"

// Planes are read in any order and headers are written last, so compressed files go through plain ones.

namespace tvdenoise::io {

inline bool is_gzip(std::string_view start) {
  return start.starts_with("\x1F\x8B\x08");
}

/// Up to `count` bytes from the start of a gzip file.
std::string gunzip_start(std::string_view start, std::size_t count);

/// A scratch file with what lies compressed from `offset` on: as gzip, or as a bare Deflate stream. Throws
/// Error.
Descriptor gunzip(const Descriptor& file, std::uint64_t offset = 0, bool bare = false);

void gzip(const Descriptor& plain, const Descriptor& packed);

}  // namespace tvdenoise::io
