#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/denoise/job.hpp"
#include "cli/options/command.hpp"

namespace tvdenoise::cli {

/// For --volume, --joint and --merge. Files of one plane that go into one folder are one stack if they are of
/// one DICOM series, or if their names differ only in their numbers. Every other file is a job of its own.
/// Throws UsageError if the names count along more than one axis.
std::vector<Job> group_slices(const std::vector<FileJob>& files, const Command& command);

/// With 9 before 10.
void sort_by_name(Job& files);

/// Gives the one plane of each file its depth and time: by DICOM's positions, else in the order of the files.
/// Returns a warning if they do not follow each other in equal steps.
std::optional<std::string> place_slices(const Job& files, std::vector<io::Plane>& planes);

}  // namespace tvdenoise::cli
