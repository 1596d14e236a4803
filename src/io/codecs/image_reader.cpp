#include "io/codecs/image_reader.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <opencv2/core.hpp>

#include "io/files/file_error.hpp"
#include "io/files/gzip.hpp"

namespace tvdenoise::io {
namespace {

constexpr const char* kTooLargeToRead = "does not fit in memory; cut it into parts, or use a larger machine";

template <typename Work>
auto naming_failures(const std::filesystem::path& name, Work work) {
  try {
    return work();
  } catch (const Error& error) {
    throw FileError(name, error.what());
  } catch (const std::system_error& error) {
    throw FileError(name, read_failure(error.code()));
  } catch (const std::bad_alloc&) {
    throw FileError(name, kTooLargeToRead);
  } catch (const cv::Exception& error) {
    throw FileError(name,
                    error.code == cv::Error::StsNoMem ? kTooLargeToRead : "cannot be decoded: " + error.err);
  }
}

// A pipe is copied to a file first, because TIFF needs to seek.
Descriptor open_seekable(const std::filesystem::path& path) {
  Descriptor source(is_standard_stream(path) ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!is_standard_stream(path) && std::filesystem::is_regular_file(path)) return source;
  if (lseek(source.number(), 0, SEEK_CUR) >= 0 && std::filesystem::is_character_file(path)) {
    throw Error("is a device, not an image file");
  }
  Descriptor copy = Descriptor::scratch();
  source.copy_to(copy);
  return copy;
}

Format identify(const Descriptor& file) {
  const std::string start = file.read_start(kSignatureBytes);
  if (const Format format = format_of_content(start)) return format;
  if (start.empty()) throw Error("is empty; copy or download it again");
  const std::optional<std::string> foreign = foreign_format_of_content(start);
  if (foreign == "camera raw") throw_camera_raw();
  if (foreign) throw_unsupported("a " + *foreign + " image");
  throw Error("is not a " + supported_formats() + " image; export it as one of these first");
}

}  // namespace

Plane& Decoder::add_plane(const Layout& layout) {
  if (layout.pixel_count() > input.pixel_limit) {
    throw Error("is " + std::to_string(layout.width) + "x" + std::to_string(layout.height) +
                ", over the limit of " + std::to_string(input.pixel_limit) +
                " pixels; if that size is real, raise --max-pixels");
  }
  Plane& plane = planes.emplace_back();
  plane.layout = layout;
  if (input.opacity == Opacity::none) disown_opacity(plane.layout);
  return plane;
}

ImageReader::ImageReader(const std::filesystem::path& path, std::uint64_t pixel_limit, Opacity opacity)
    : name_(is_standard_stream(path) ? "standard input" : path) {
  naming_failures(name_, [&] {
    Descriptor file = open_seekable(path);
    format_ = identify(file);
    if (format_->holds(kGzipped)) file = gunzip(file);
    decoder_ = format_->open({std::move(file), path, pixel_limit, opacity});
  });
  std::vector<Plane>& pages = decoder_->planes;
  if (std::ranges::all_of(pages, &Plane::preview)) pages[0].preview = false;
  for (std::size_t page = 0; page < pages.size(); ++page) {
    if (pages[page].preview) continue;
    planes_.push_back(pages[page]);
    pages_.push_back(page);
  }
}

std::uint64_t ImageReader::peak_bytes(std::size_t plane) const {
  // Beside the result: OpenCV's BGR image, progressive JPEG's coefficients or a strip.
  return 3 * planes_[plane].layout.bytes_in_memory() + decoder_->held_bytes;
}

Image ImageReader::read_page(std::size_t page) {
  return naming_failures(name_, [&] { return decoder_->read(page); });
}

bool looks_like_image(const std::filesystem::path& path) {
  if (format_of_extension(path) != nullptr) return true;
  try {
    const std::string start =
        Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)).read_start(kSignatureBytes);
    return format_of_content(start) != nullptr || foreign_format_of_content(start);
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace tvdenoise::io
