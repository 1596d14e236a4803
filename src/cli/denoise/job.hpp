#pragma once

#include <algorithm>
#include <filesystem>
#include <vector>

namespace tvdenoise::cli {

struct FileJob {
  std::filesystem::path input;
  std::filesystem::path output;
  /// The output exists and stays, or --merge writes none. The input is read only because the other files need
  /// it.
  bool done = false;
};

/// What is denoised together: one file, or slices or frames in their order.
using Job = std::vector<FileJob>;

inline std::size_t files_to_write(const Job& job) {
  return std::count_if(job.begin(), job.end(), [](const FileJob& file) { return !file.done; });
}

}  // namespace tvdenoise::cli
