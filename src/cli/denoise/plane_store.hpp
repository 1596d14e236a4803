#pragma once

#include <memory>
#include <vector>

#include "cli/denoise/job.hpp"
#include "cli/options/command.hpp"
#include "io/codecs/image_writer.hpp"

namespace tvdenoise::cli {

/// Opens an input as the command asks.
std::unique_ptr<io::ImageReader> open_input(const Command& command, const std::filesystem::path& path);

/// The planes of a job, numbered through all its files, on their way from the inputs to the outputs. Making
/// one checks every header and every output. Failures throw FileError.
class PlaneStore {
 public:
  /// `first` is the job's first input, which cannot be opened twice if it is a pipe.
  PlaneStore(const Command& command, const Job& job, io::ImageReader& first);

  /// --no-data is applied.
  [[nodiscard]] const std::vector<io::Plane>& planes() const { return planes_; }
  /// The input that holds a plane, for messages.
  [[nodiscard]] std::filesystem::path name_of(std::size_t plane) const;
  /// The most memory that reading or writing one plane takes.
  [[nodiscard]] std::uint64_t peak_bytes() const { return peak_bytes_; }
  /// Complete after commit().
  [[nodiscard]] const io::Warnings& warnings() const { return warnings_; }

  io::Image read(std::size_t plane);
  /// In any order. A slice's file appears at once, with the flags as they were given.
  void write(std::size_t plane, io::Image image);
  /// Any other output appears now, and records these flags.
  void commit(const std::string& flags);

 private:
  /// A job is one file with any number of planes, or files with one each.
  [[nodiscard]] std::size_t file_of(std::size_t plane) const { return job_.size() > 1 ? plane : 0; }
  io::ImageReader& reader_of(std::size_t file);
  [[nodiscard]] std::optional<io::SampleMap> map_to_common_units(std::size_t plane) const;
  void open_writer(std::size_t file);
  void add_plane(std::size_t file, std::size_t plane);

  const Command& command_;
  const Job& job_;
  std::vector<io::Plane> planes_;
  std::uint64_t peak_bytes_ = 0;
  bool has_mixed_units_ = false;
  io::Warnings warnings_;

  io::ImageReader& first_reader_;
  // One at a time: a scan has more slices than a process has files.
  std::unique_ptr<io::ImageReader> other_reader_;
  std::size_t other_file_ = 0;
  std::unique_ptr<io::ImageWriter> writer_;
};

}  // namespace tvdenoise::cli
