#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cli/options/command.hpp"
#include "cli/options/console.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::cli {

struct Scores {
  double psnr = 0;
  double ssim = 0;
};

/// What became of one job. Slices go by the names of the first.
struct Outcome {
  std::filesystem::path input;
  std::filesystem::path output;
  cv::Size size;
  std::size_t planes = 0;
  std::size_t files = 1;
  std::size_t volumes = 0;
  std::array<double, 3> spacing{};
  /// Over all planes: the settings of every band, the sum of the times, and the worst of the rest.
  Summary summary{};
  std::optional<Scores> scores{};
  io::Warnings warnings{};
  /// The library found that the channels of a colour file do better alone.
  bool colour_taken_apart = false;
};

/// Adds what the summary says is doubtful, with the flags that help.
void add_result_warnings(Outcome& outcome, const Command& command, const io::Layout& layout);

/// With these flags, the same input gives the same samples.
std::string reproducing_flags(const Outcome& outcome, const Command& command);

/// One line of JSON, with its newline.
std::string report_line(const Outcome& outcome, const Command& command);

/// The warnings, the advice, the summary and the scores. `as_detail` leaves the summary to --verbose.
void print_outcome(const Outcome& outcome, const Command& command, Console& console, bool as_detail = false);

}  // namespace tvdenoise::cli
