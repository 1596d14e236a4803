#pragma once

#include <optional>

#include "io/codecs/tiff/tiff_directory.hpp"
#include "io/codecs/tiff/tiff_entries.hpp"
#include "io/codecs/tiff/tiff_file.hpp"
#include "io/files/descriptor.hpp"

namespace tvdenoise::io {

/// Writes planes one by one, each stored as its source was. Throws Error or std::system_error.
class TiffWriter {
 public:
  /// `pixel_bytes` is what all the planes together take uncompressed.
  TiffWriter(const Descriptor& file, std::size_t planes, std::uint64_t pixel_bytes,
             std::size_t record_room = 0)
      : descriptor_(file), planes_(planes), pixel_bytes_(pixel_bytes), record_room_(record_room) {}

  /// Changes the pixels.
  void write(Image image, Warnings& warnings);
  /// After the last plane: adds up to `record_room` bytes to the first page's Software tag.
  void record(const std::string& text);

 private:
  void start(const Image& image, TiffDirectory& directory, Warnings& warnings);
  void write_page(const Image& image, const TiffDirectory& directory, bool in_block);
  void write_mask(const Image& image, const TiffDirectory& of_image);
  void write_pixels(const Image& image, const TiffDirectory& directory, cv::Size chunk_size);
  void append_undescribed_plane(const Image& image);

  const Descriptor& descriptor_;
  std::size_t planes_;
  std::uint64_t pixel_bytes_;
  std::size_t record_room_;
  std::string software_;
  bool one_directory_ = false;
  std::optional<TiffFile> file_;
  WrittenDirectories written_;
  /// ImageJ reads an uncompressed stack as one block and ignores the directories after the first, whereas
  /// libtiff would put each directory between two planes. So the pixels get a region of their own; this is
  /// its first free byte.
  std::optional<std::uint64_t> pixel_end_;
};

}  // namespace tvdenoise::io
