#pragma once

#include <vector>

#include "cli/options/command.hpp"
#include "io/codecs/image_reader.hpp"

namespace tvdenoise::cli {

/// The file of --psf: one kernel for all channels, or one for each. Failures throw FileError.
class PsfFile {
 public:
  /// Reads nothing if the command names no such file.
  explicit PsfFile(const Command& command);

  /// Options::psf for that plane of the input, turned as it is stored.
  [[nodiscard]] cv::Mat kernel_for(const std::vector<io::Plane>& input, std::size_t plane) const;
  /// Adds a warning if both files are calibrated, and differently.
  void check_calibration(const io::Plane& input, io::Warnings& warnings) const;

 private:
  std::filesystem::path name_;
  io::Plane first_;
  std::vector<std::vector<io::Image>> kernels_;  // the planes of each
};

}  // namespace tvdenoise::cli
