#pragma once

#include <cstdint>
#include <vector>

#include "io/codecs/tiff/tiff_file.hpp"
#include "io/image/tiff_tags.hpp"

// A directory as it lies in the file. libtiff passes over a repeated tag, and over a colour table whose size
// does not go with the samples, and cannot write either. Micro-Manager and ImageJ use both.

namespace tvdenoise::io {

struct TiffEntry {
  std::uint32_t tag = 0;
  TIFFDataType type = TIFF_NOTYPE;
  std::uint64_t count = 0;
  std::uint64_t offset = 0;  ///< Of the values.
};

/// Those of the current directory.
std::vector<TiffEntry> read_tiff_entries(const TiffFile& file);

/// For text and 16-bit numbers. Empty if the values do not lie in the file.
std::optional<PrivateTiffTag> read_tiff_values(const TiffFile& file, const TiffEntry& entry);

/// Numbers that TIFF leaves unassigned, under which libtiff is given such tags.
inline constexpr std::uint32_t kFirstStandInTag = 100;
inline constexpr std::size_t kMostStandInTags = 100;

/// Replaces a text of the first directory, once that is written, by one that is no longer.
void shorten_first_text(const TiffFile& file, std::uint32_t tag, std::string text);

/// Follows the directories of a file while libtiff writes them.
class WrittenDirectories {
 public:
  /// Call it after each directory. Gives the i-th stand-in the number of tags[i].
  void restore_tags(const TiffFile& file, const std::vector<PrivateTiffTag>& tags);

 private:
  std::optional<std::uint64_t> link_;  // where the offset of the next directory is stored
};

}  // namespace tvdenoise::io
