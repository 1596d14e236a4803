#include "cli/denoise/folder_plan.hpp"

#include <algorithm>
#include <map>

#include "cli/denoise/slice_groups.hpp"
#include "cli/options/exit_code.hpp"
#include "cli/options/flags.hpp"
#include "cli/options/option_values.hpp"
#include "cli/options/paths.hpp"
#include "io/files/output_file.hpp"

namespace tvdenoise::cli {
namespace {

namespace fs = std::filesystem;

FileJob job_for(const Command& command, const fs::path& input, const fs::path& output) {
  return {input, command.format ? io::named_for(output, command.format) : output};
}

// A broken link with an image's name counts, so that the user hears of it.
bool is_image(const fs::directory_entry& entry) {
  const fs::path name = entry.path().filename();
  std::error_code ignored;
  return !name.native().starts_with("._") && !io::is_draft_name(name) && !entry.is_other(ignored) &&
         io::looks_like_image(entry.path());
}

bool is_zarr_store(const fs::path& folder) {
  std::error_code ignored;
  return std::ranges::any_of(std::array{".zgroup", ".zarray", "zarr.json"},
                             [&](const char* name) { return fs::exists(folder / name, ignored); });
}

class FolderWalk {
 public:
  FolderWalk(const Command& command, FolderPlan& plan, std::vector<FileJob>& files)
      : command_(command), plan_(plan), files_(files), output_(resolved(command.output)) {}

  void visit(const fs::path& folder, const fs::path& target) {
    if (is_zarr_store(folder)) {
      plan_.errors.push_back(folder.string() +
                             ": is a Zarr store, which the program does not read; in Python, call "
                             "tvdenoise.denoise_ome_zarr(source, target)");
      return;
    }
    trail_.push_back(resolved(folder));
    for (const fs::directory_entry& entry : sorted_entries(folder)) {
      const fs::path name = entry.path().filename();
      std::error_code ignored;
      if (entry.is_directory(ignored)) {
        if (leads_somewhere_new(resolved(entry.path()))) visit(entry.path(), target / name);
      } else if (is_image(entry)) {
        files_.push_back(job_for(command_, entry.path(), target / name));
      } else {
        ++plan_.not_images;
      }
    }
    trail_.pop_back();
  }

 private:
  // Sorted, so that every shard sees the same list.
  std::vector<fs::directory_entry> sorted_entries(const fs::path& folder) {
    try {
      std::vector<fs::directory_entry> entries(fs::directory_iterator(folder), fs::directory_iterator{});
      std::sort(entries.begin(), entries.end());
      return entries;
    } catch (const fs::filesystem_error& error) {
      plan_.errors.push_back(folder.string() + ": " + io::read_failure(error.code()));
      return {};
    }
  }

  [[nodiscard]] bool leads_somewhere_new(const fs::path& folder) const {
    const bool own_output = is_within(folder, output_) && !is_within(trail_[0], output_);
    return !own_output && std::none_of(trail_.begin(), trail_.end(),
                                       [&](const fs::path& above) { return is_within(above, folder); });
  }

  const Command& command_;
  FolderPlan& plan_;
  std::vector<FileJob>& files_;
  fs::path output_;
  std::vector<fs::path> trail_;  // the folders that lead here, resolved
};

// "in.png out.png 10" and "in.png out.png adaptive" would each make a folder.
void refuse_option_as_folder(const Command& command) {
  const std::string word = command.output;
  const bool number = word.find_first_not_of("0123456789.") == std::string::npos;
  if (number ? command.inputs.size() > 2 : flag_named(word.substr(0, word.find('='))) == nullptr) return;
  throw UsageError("write --" + (number ? "alpha " + word + " for the fidelity" : word + " for the option") +
                   ", or " + word + "/ for a folder of that name");
}

void check_folder_command(const Command& command) {
  const fs::path& output = command.output;
  std::error_code ignored;
  const bool names_a_file =
      fs::exists(output, ignored) || io::format_of_extension(output) || io::is_standard_stream(output);
  if (names_a_file && !is_folder(output)) {
    throw UsageError("with a folder or several inputs the last name must be a folder, such as clean/, not " +
                     output.string());
  }
  if (command.inputs.size() > 1 && !is_folder(output)) refuse_option_as_folder(command);
  for (const fs::path& input : command.inputs) {
    if (io::is_standard_stream(input))
      throw UsageError("standard input has no name to use in a folder; name an output file");
    if (!command.overwrite && resolved(input) == resolved(output)) {
      throw UsageError("the output folder is the input, " + input.string() +
                       "; choose another, or add --overwrite to replace the originals");
    }
  }
  for (const SideFile& file : command.side_files) {
    if (!file.written && (io::is_standard_stream(file.path) || fs::is_other(file.path, ignored)))
      throw UsageError(file.role + " is read again for each image of a folder; name a file, not a stream");
  }
  refuse_clashing_files(command.side_files);
}

void check_jobs(const Command& command, const std::vector<Job>& jobs) {
  const bool inspected = std::ranges::any_of(command.side_files, [](const SideFile& file) {
    return file.role == "--reference" || file.role.starts_with("--save");
  });
  if (inspected && !(command.gathers_planes() && jobs.size() == 1)) {
    throw UsageError(
        command.gathers_planes()
            ? "--reference and --save-comparison take one stack; name only its slices"
            : "--reference and the --save options take one image; name an input file and an output file");
  }
  for (const Job& job : jobs) {
    const auto in_place = [](const FileJob& file) { return resolved(file.input) == resolved(file.output); };
    if (job.size() > 1 && std::any_of(job.begin(), job.end(), in_place))
      throw UsageError(
          "slices cannot be replaced while their neighbours need them; choose another output folder");
  }
}

// An empty output is what a power cut leaves of a file that was never synced.
bool has_content(const fs::path& output) {
  std::error_code ignored;
  return fs::is_regular_file(output, ignored) && !fs::is_empty(output, ignored);
}

void refuse_collisions(const Command& command, const std::vector<FileJob>& jobs) {
  std::multimap<fs::path, const FileJob*> readers;
  for (const FileJob& job : jobs) readers.emplace(resolved(job.input), &job);
  std::map<fs::path, const FileJob*> writers;
  const auto collision = [](const FileJob& a, const FileJob& b) {
    return UsageError(a.input.string() + " and " + b.input.string() + " would both need the name " +
                      a.output.string() + "; rename one, or denoise them into different folders");
  };
  for (const FileJob& job : jobs) {
    const fs::path output = resolved(job.output);
    if (const auto [other, added] = writers.emplace(output, &job); !added)
      throw collision(*other->second, job);
    for (auto [reader, end] = readers.equal_range(output); reader != end; ++reader) {
      const bool in_place = reader->second == &job;
      if (in_place && command.overwrite) continue;
      throw UsageError("the result of " + job.input.string() + " would replace the input " +
                       reader->second->input.string() + "; choose another output folder" +
                       (in_place ? ", or add --overwrite" : ""));
    }
  }
  // A file where another output needs a folder: that one comes next in this order.
  const auto clash = std::adjacent_find(writers.begin(), writers.end(), [](const auto& a, const auto& b) {
    return is_within(b.first, a.first);
  });
  if (clash != writers.end()) throw collision(*clash->second, *std::next(clash)->second);
  for (const SideFile& file : command.side_files) {
    const fs::path place = resolved(file.path);
    if (file.written && (readers.contains(place) || writers.contains(place)))
      throw UsageError(file.role + " would replace the image " + file.path.string() +
                       "; choose another name");
    if (const auto writer = writers.find(place); writer != writers.end()) {
      throw UsageError("the result of " + writer->second->input.string() + " would replace " +
                       file.path.string() + ", which " + file.role + " reads; choose another output folder");
    }
  }
}

// Also for "." and "photos/".
fs::path folder_name(const fs::path& folder) {
  const fs::path normal = fs::absolute(folder).lexically_normal();
  return (normal.has_filename() ? normal : normal.parent_path()).filename();
}

}  // namespace

bool is_folder_command(const Command& command) {
  const auto names_folder = [](const fs::path& path) {
    return !io::is_standard_stream(path) && is_folder(path);
  };
  const bool has_many_inputs = command.inputs.size() > 1 || names_folder(command.inputs[0]);
  return (has_many_inputs && !command.options.merge) || names_folder(command.output) ||
         !command.output.has_filename();
}

Job single_job(const Command& command) {
  Job frames;
  for (const fs::path& input : command.inputs) {
    Job found{{input, command.output}};
    if (command.options.merge && !io::is_standard_stream(input) && is_folder(input)) {
      found.clear();
      for (const fs::directory_entry& entry : fs::directory_iterator(input)) {
        if (!entry.is_directory() && is_image(entry)) found.push_back({entry.path(), command.output});
      }
      if (found.empty()) throw io::FileError(input, "holds no image to merge");
      sort_by_name(found);
    }
    frames.insert(frames.end(), found.begin(), found.end());
  }
  for (std::size_t frame = 1; frame < frames.size(); ++frame) frames[frame].done = true;
  return frames;
}

FolderPlan plan_folder(const Command& command) {
  check_folder_command(command);
  FolderPlan plan;
  std::vector<FileJob> files;
  for (const fs::path& input : command.inputs) {
    if (is_folder(input)) {
      FolderWalk(command, plan, files)
          .visit(input, command.inputs.size() == 1 ? command.output : command.output / folder_name(input));
    } else if (std::error_code error; command.inputs.size() == 1 && !fs::exists(fs::status(input, error))) {
      throw io::FileError(input, io::read_failure(error));
    } else {
      files.push_back(job_for(command, input, command.output / input.filename()));
    }
  }
  if (files.empty()) {
    throw std::runtime_error(plan.errors.empty() ? command.inputs[0].string() + ": holds no " +
                                                       io::supported_formats() + " image"
                                                 : join(plan.errors, "; "));
  }
  refuse_collisions(command, files);
  std::vector<Job> all;
  if (command.gathers_planes()) {
    all = group_slices(files, command);
  } else {
    for (const FileJob& file : files) all.push_back({file});
  }
  check_jobs(command, all);

  const Shard shard = command.shard.value_or(Shard{});
  for (std::size_t i = shard.index - 1; i < all.size(); i += shard.count) {
    for (FileJob& file : all[i]) file.done = !command.overwrite && has_content(file.output);
    for (std::size_t frame = 1; frame < all[i].size() && command.options.merge; ++frame)
      all[i][frame].done = true;
    const std::size_t left = files_to_write(all[i]);
    plan.already_done += (command.options.merge ? 1 : all[i].size()) - left;
    if (left > 0) plan.jobs.push_back(std::move(all[i]));
  }
  return plan;
}

}  // namespace tvdenoise::cli
