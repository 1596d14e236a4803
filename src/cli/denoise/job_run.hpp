#pragma once

#include <functional>

#include "cli/denoise/job.hpp"
#include "cli/denoise/outcome.hpp"
#include "cli/options/command.hpp"
#include "cli/options/console.hpp"
#include "io/codecs/image_reader.hpp"

namespace tvdenoise::cli {

/// Denoises a job into its outputs, after checking all that can be checked. `first` is its first input, and
/// `progress` gets the fraction done. Throws FileError, UsageError, or Cancelled after Ctrl-C.
Outcome run_job(const Command& command, const Job& job, io::ImageReader& first, Console& console,
                const std::function<void(double)>& progress);

}  // namespace tvdenoise::cli
