#pragma once

#include <filesystem>
#include <string>
#include <system_error>

#include "tvdenoise/errors.hpp"

namespace tvdenoise::io {

/// A file could not be read or written. The message is "path: cause".
class FileError : public Error {
 public:
  FileError(const std::filesystem::path& path, const std::string& cause)
      : Error(path.string() + ": " + cause) {}
};

/// The cause for a FileError from a failed system call, with what to do about it.
std::string read_failure(const std::error_code& code);
std::string write_failure(const std::error_code& code);

// Code that sees only bytes throws a plain Error with the cause; ImageReader and ImageWriter add the name.

/// The warning for coded data that does not end where its pixels do.
inline constexpr const char* kDoubtfulPixels =
    "its compressed data does not fit the picture, so part of that may be damaged; look at it, or copy the "
    "file again";

[[noreturn]] inline void throw_truncated() {
  throw Error("is truncated; copy or download it again");
}

[[noreturn]] inline void throw_damaged(const std::string& detail) {
  throw Error("is damaged (" + detail + "); copy or export it again");
}

[[noreturn]] inline void throw_unsupported(const std::string& what) {
  throw Error("holds " + what + ", which tvdenoise does not read; export it as a plain TIFF or PNG first");
}

[[noreturn]] inline void throw_camera_raw() {
  throw Error(
      "holds camera raw data; in Python, read it with rawpy and pass it to tvdenoise.denoise(..., "
      "mosaic=True), or export it as TIFF first");
}

/// ImageWriter puts the format's name before it.
[[noreturn]] inline void throw_cannot_hold(const std::string& what, const std::string& instead) {
  throw Error("cannot hold " + what + "; write " + instead + " instead");
}

[[noreturn]] inline void throw_animated() {
  throw Error("is animated; export its frames as separate images or as a TIFF stack");
}

}  // namespace tvdenoise::io
