#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "io/files/descriptor.hpp"
#include "io/image/image.hpp"
#include "io/image/tiff_tags.hpp"

// Everything that needs Exiv2. A block is passed on byte for byte unless it has to change. One that Exiv2
// cannot parse counts as saying nothing.

namespace tvdenoise::io {

inline constexpr std::string_view kExifPrefix{"Exif\0\0", 6};

/// JPEG's prefix, which some writers put into other formats too.
inline std::string without_exif_prefix(std::string_view block) {
  return std::string(block.substr(block.starts_with(kExifPrefix) ? kExifPrefix.size() : 0));
}

struct ExifFacts {
  int orientation = 1;
  std::optional<Resolution> resolution;
  /// Where the EXIF and GPS directories start in the block, by the TIFF tag that points to them.
  std::map<std::uint32_t, std::uint64_t> directories;
  /// The camera's make, the artist and the like, by TIFF tag.
  std::map<std::uint32_t, std::string> texts;
  std::vector<PrivateTiffTag> windows_tags;
};

ExifFacts read_exif_facts(const std::string& block);

/// Makes a block if there is none, unless the resolution is only a ratio.
std::string exif_with_resolution(const std::string& block, const Resolution& resolution);

/// Replaces ExifFacts::texts. Makes a block if there is none.
std::string exif_with_texts(const std::string& block, const std::map<std::uint32_t, std::string>& texts);

/// The block, or the packet, for pixels that have been turned upright.
std::string upright_exif(const std::string& block);
std::string upright_xmp(const std::string& packet);

/// Without its pointers to a gain map, a depth map or a video behind the picture.
std::string xmp_without_attachments(const std::string& packet);

/// The EXIF data of a classic TIFF file's first page as a block in the file's byte order.
std::string exif_of_tiff(const Descriptor& file);

std::string iptc_in_photoshop_block(std::string_view block);

std::string photoshop_block_with(const std::string& iptc);

}  // namespace tvdenoise::io
