#pragma once

#include <tiff.h>

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/image/tiff_tags.hpp"

namespace tvdenoise::io {

class TiffFile;
struct TiffEntry;

/// How a TIFF page is stored, and its tags beyond Layout and Metadata. The defaults serve other sources.
struct TiffDirectory {
  bool big_endian = false;  ///< Kept, because ImageJ's private block is in the file's byte order.
  bool big_tiff = false;
  bool stands_for_all_planes = false;  ///< ImageJ's way with stacks over 4 GiB.

  std::uint16_t compression = COMPRESSION_ADOBE_DEFLATE;
  std::uint16_t predictor = PREDICTOR_HORIZONTAL;
  bool planar = false;
  cv::Size tile;  ///< Empty for strips.
  bool min_is_white = false;
  bool premultiplied = false;
  /// Red, green and blue tables of a palette.
  std::array<std::vector<std::uint16_t>, 3> palette;

  std::uint32_t subfile_type = 0;
  std::uint16_t resolution_unit = RESUNIT_INCH;
  std::optional<std::array<std::uint16_t, 2>> page_number;
  std::map<std::uint32_t, float> position;
  std::map<std::uint32_t, std::vector<float>> chromaticities;  ///< Of the white point and the primaries.
  std::map<std::uint32_t, std::string> texts;
  std::string photoshop_resources;  ///< Paths, guides, channel names and the like.
  std::vector<PrivateTiffTag> private_tags;
  /// Repeated texts, and a colour table that is only for display. See tiff_entries.hpp.
  std::vector<PrivateTiffTag> irregular_tags;
  std::string gdal_metadata;  ///< Without its statistics, which denoising makes untrue.
  std::string no_data_text;   ///< Kept, because a double does not hold every 64-bit integer.

  [[nodiscard]] bool has_palette() const { return !palette[0].empty(); }
  [[nodiscard]] std::string description() const;
  /// Replaces each description, of which Micro-Manager writes two.
  void edit_descriptions(const std::function<std::string(std::string)>& edit);
};

/// Whether a compression takes the predictor tag.
inline bool has_predictor(std::uint16_t compression) {
  return compression == COMPRESSION_LZW || compression == COMPRESSION_ADOBE_DEFLATE ||
         compression == COMPRESSION_DEFLATE || compression == COMPRESSION_ZSTD ||
         compression == COMPRESSION_LZMA;
}

/// The current page's tags, into `directory` and the returned metadata, which lacks EXIF and no-data.
Metadata read_tiff_tags(const TiffFile& file, const std::vector<TiffEntry>& entries, TiffDirectory& directory,
                        Warnings& warnings);

/// Sets what read_tiff_tags() reads, the irregular tags under their stand-ins.
void write_tiff_tags(const TiffFile& file, const Metadata& metadata, const TiffDirectory& directory);

}  // namespace tvdenoise::io
