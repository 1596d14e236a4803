#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/codecs/image_reader.hpp"
#include "io/image/sample_conversion.hpp"
#include "tvdenoise/options.hpp"

namespace tvdenoise::cli {

enum class Verbosity { quiet, normal, verbose };

/// The `index`-th of `count` parts, from 1.
struct Shard {
  std::size_t index = 1;
  std::size_t count = 1;
};

/// A file that a flag names.
struct SideFile {
  std::string role;
  std::filesystem::path path;
  bool written = false;
};

/// A command line that denoises. Paths that were not given are empty.
struct Command {
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path output;

  /// `per_problem` runs over all the bands of a file, and `max_memory` is the whole process's.
  Options options;
  /// Empty: as the file says.
  std::optional<ChannelKind> channels;
  /// `--no-data none`: the file's tag does not count.
  bool ignore_no_data = false;
  io::Opacity opacity = io::Opacity::as_marked;
  std::filesystem::path mask;
  std::filesystem::path noise_map;
  std::filesystem::path psf;
  std::optional<io::Depth> depth;
  /// Else Options::spacing is as the file says.
  bool spacing_given = false;
  /// The flags that shape the result, other than the mesh, the noise and the model's settings, as they were
  /// typed.
  std::vector<std::string> shaping_flags;
  /// The same with those.
  std::vector<std::string> given_flags;

  io::Format format = nullptr;
  std::optional<int> quality;
  std::uint64_t max_pixels = io::kDefaultPixelLimit;
  bool overwrite = false;
  std::optional<Shard> shard;

  Verbosity verbosity = Verbosity::normal;
  std::filesystem::path report;
  std::filesystem::path reference;
  std::filesystem::path save_noise;
  std::filesystem::path save_edges;
  std::filesystem::path save_mesh;
  std::filesystem::path save_comparison;
  /// All files other than the inputs and the output.
  std::vector<SideFile> side_files;

  /// The flag that has several planes solved together, or nothing.
  [[nodiscard]] const char* gathering_flag() const {
    return options.volume ? "--volume" : options.merge ? "--merge" : options.joint ? "--joint" : nullptr;
  }
  [[nodiscard]] bool gathers_planes() const { return gathering_flag() != nullptr; }
};

/// Checks all that can be checked without a look at the files. Throws UsageError or InvalidOption.
Command parse_command(const std::vector<std::string>& arguments);

}  // namespace tvdenoise::cli
