#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/denoise/job.hpp"
#include "cli/options/command.hpp"

namespace tvdenoise::cli {

/// For --volume, --joint and --merge. Files of one plane that go into one folder, and whose names differ only
/// in their numbers, are the slices of one volume, in the order of those numbers. Every other file is a job
/// of its own. Throws UsageError if the names count along more than one axis.
std::vector<Job> group_slices(const std::vector<FileJob>& files, const Command& command);

/// With 9 before 10.
void sort_by_name(Job& files);

/// A warning if the slices' numbers do not rise in equal steps.
std::optional<std::string> numbering_gap(const Job& slices);

}  // namespace tvdenoise::cli
