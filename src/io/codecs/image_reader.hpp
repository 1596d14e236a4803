#pragma once

#include "io/codecs/formats.hpp"

namespace tvdenoise::io {

inline constexpr std::uint64_t kDefaultPixelLimit = 1'000'000'000;

/// An image file of any supported format, told by its content; "-" is standard input. Opening it checks its
/// structure without decoding pixels. Copies share the open file. Failures throw FileError.
class ImageReader {
 public:
  /// Refuses a plane of more than `pixel_limit` pixels.
  explicit ImageReader(const std::filesystem::path& path, std::uint64_t pixel_limit = kDefaultPixelLimit,
                       Opacity opacity = Opacity::as_marked);

  /// For messages.
  [[nodiscard]] const std::filesystem::path& name() const { return name_; }
  [[nodiscard]] Format format() const { return format_; }
  /// At least one. Previews are left out: ImageWriter makes them anew.
  [[nodiscard]] const std::vector<Plane>& planes() const { return planes_; }
  /// read() may add to them.
  [[nodiscard]] const Warnings& warnings() const { return decoder_->warnings; }
  /// The most memory that read() takes, with the plane that it returns.
  [[nodiscard]] std::uint64_t peak_bytes(std::size_t plane) const;

  /// In any order, and as often as needed.
  Image read(std::size_t plane = 0) { return read_page(pages_.at(plane)); }

 private:
  friend class ImageWriter;

  // Pages are all of the decoder's planes, previews too.
  Image read_page(std::size_t page);

  std::filesystem::path name_;
  Format format_ = nullptr;
  std::shared_ptr<Decoder> decoder_;
  std::vector<Plane> planes_;
  std::vector<std::size_t> pages_;  // by plane
};

/// Whether a file is meant as an image, by its extension or else by its content, readable or not.
bool looks_like_image(const std::filesystem::path& path);

}  // namespace tvdenoise::io
