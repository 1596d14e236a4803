#include "cli/denoise/single_run.hpp"

#include <unistd.h>

#include "cli/denoise/folder_plan.hpp"
#include "cli/denoise/job_run.hpp"
#include "cli/denoise/plane_store.hpp"
#include "cli/options/exit_code.hpp"
#include "cli/options/paths.hpp"
#include "io/files/output_file.hpp"

namespace tvdenoise::cli {
namespace {

void refuse_clashing_paths(const Command& command, const FileJob& file) {
  const SideFile input{"the input", file.input, false};
  const SideFile output{"the output", command.output, true};
  if (!command.overwrite && same_place(input, output)) {
    throw UsageError("the output and the input are the same file, " +
                     (io::is_standard_stream(input.path) ? output : input).path.string() +
                     "; choose another name, or add --overwrite to replace the input");
  }
  for (const SideFile& image : {input, output}) {
    std::vector<SideFile> files = command.side_files;
    files.insert(files.begin(), image);
    refuse_clashing_files(files);
  }
}

// As in "tvdenoise burst/*.jpg --merge", where the output was forgotten.
void refuse_frame_as_output(const Command& command) {
  const std::filesystem::path& last = command.inputs.back();
  const std::filesystem::path& output = command.output;
  const bool is_like_inputs = command.inputs.size() > 1 && last.parent_path() == output.parent_path() &&
                              last.extension() == output.extension();
  if (std::error_code ignored;
      is_like_inputs && !command.overwrite && std::filesystem::exists(output, ignored))
    throw UsageError(
        "the last name, " + output.string() +
        ", may be one of the frames; name an output after them, or add --overwrite to replace it");
}

void check_output_name(const Command& command) {
  const std::filesystem::path& output = command.output;
  const auto named = io::format_of_extension(output);
  if (named && command.format && !io::same_family(named, command.format)) {
    throw UsageError("--format contradicts the name " + output.string() +
                     "; leave it out, or change the extension");
  }
  if (!named && !command.format && output.has_extension() &&
      output.extension() != command.inputs[0].extension()) {
    throw UsageError("cannot tell a format from the name " + output.string() + "; end it in " +
                     io::usual_extensions() + ", or give --format");
  }
  if (const auto stream = io::inherited_output(output); stream && isatty(*stream) != 0) {
    throw UsageError("will not write an image to a terminal; redirect standard output, or name a file");
  }
}

}  // namespace

int run_single_file(const Command& command) {
  const Job job = single_job(command);
  if (command.shard)
    throw UsageError("--shard splits a folder; give a folder as the input and as the output");
  if (io::is_standard_stream(job[0].input) && isatty(STDIN_FILENO) != 0) {
    throw UsageError("will not read an image from a terminal; pipe one in, or name a file");
  }
  for (const FileJob& file : job) refuse_clashing_paths(command, file);
  refuse_frame_as_output(command);
  check_output_name(command);

  Console console(command.verbosity);
  const auto reader = open_input(command, job[0].input);
  std::optional<io::OutputFile> report;
  if (!command.report.empty()) report.emplace(command.report);
  const Outcome outcome =
      run_job(command, job, *reader, console, [&](double fraction) { console.progress(fraction); });
  if (report) {
    report->write(report_line(outcome, command));
    report->commit();
  }
  print_outcome(outcome, command, console);
  return kExitDone;
}

}  // namespace tvdenoise::cli
