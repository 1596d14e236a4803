#pragma once

#include <filesystem>
#include <string>

#include "tvdenoise/errors.hpp"

namespace tvdenoise::io {

/// A file could not be read or written. The message is "path: cause".
class FileError : public Error {
 public:
  FileError(const std::filesystem::path& path, const std::string& cause)
      : Error(path.string() + ": " + cause) {}
};

}  // namespace tvdenoise::io
