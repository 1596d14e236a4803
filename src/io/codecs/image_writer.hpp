#pragma once

#include <functional>
#include <map>

#include "io/codecs/image_reader.hpp"
#include "io/codecs/waiting_planes.hpp"
#include "io/files/output_file.hpp"

namespace tvdenoise::io {

/// Writes the planes of a source in any supported format. Opening it shows that the file can be written and
/// that the format can hold the source. Nothing appears under the name before commit(). Throws FileError.
class ImageWriter {
 public:
  ImageWriter(const std::filesystem::path& path, Format format, ImageReader source,
              const WriteOptions& options = {});

  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  /// The most memory that write() takes, with the plane that it is given.
  [[nodiscard]] std::uint64_t peak_bytes(const Layout& layout) const;

  /// Takes the planes in any order, and changes their pixels. A mask is written where the source had one, and
  /// so are previews.
  void write(std::size_t plane, Image image);
  /// `record` starts with kRecordStart, and gives the version and the flags that reproduce the file. It is
  /// stored where the format has a place for it and WriteOptions::run is set.
  void commit(const std::string& record = {});

 private:
  [[nodiscard]] Layout layout_in_file(const Layout& source) const;
  void naming_failures(const std::function<void()>& work) const;
  void check_full_scale(const Image& image);
  Image converted(Image image);
  void write_page(std::size_t page, Image image);

  std::filesystem::path name_;
  Format format_;
  ImageReader source_;
  WriteOptions options_;
  std::vector<std::size_t> pages_;                            // of the source, that the file gets
  std::map<std::size_t, std::vector<std::size_t>> previews_;  // by page
  std::size_t written_ = 0;
  bool fills_its_type_ = false;
  Warnings warnings_;
  OutputFile file_;
  std::optional<OutputFile> before_gzip_;  // never committed
  WaitingPlanes waiting_;
  std::unique_ptr<Encoder> encoder_;
};

}  // namespace tvdenoise::io
