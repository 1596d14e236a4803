#pragma once

#include <string>
#include <vector>

#include "cli/denoise/job.hpp"
#include "cli/options/command.hpp"

namespace tvdenoise::cli {

struct FolderPlan {
  std::vector<Job> jobs;  ///< Of this shard, without those whose outputs all exist.
  std::size_t already_done = 0;
  std::size_t not_images = 0;
  std::vector<std::string> errors;  ///< One for each folder that cannot be listed or read.
};

/// Whether the command has a folder or several inputs, or names a folder as its output.
bool is_folder_command(const Command& command);

/// For any other command: its input, or the frames that --merge makes one picture of.
Job single_job(const Command& command);

/// Finds every image and its output, and changes nothing. Throws UsageError if two would get one name, or if
/// anything would be written over an input; and std::runtime_error if there is no image.
FolderPlan plan_folder(const Command& command);

}  // namespace tvdenoise::cli
