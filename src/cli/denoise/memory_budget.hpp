#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/denoise/plane_store.hpp"
#include "cli/options/command.hpp"
#include "tvdenoise/errors.hpp"

// How --max-memory, which is for the whole process, is shared out.

namespace tvdenoise::cli {

/// Throws UsageError if the budget leaves nothing for any image.
void check_budget(const Command& command);

/// What the library may use. It does not depend on the machine, because it may shape the result. Throws
/// FileError if decoding or encoding alone would break the budget.
std::optional<std::size_t> library_budget(const Command& command, const PlaneStore& store);

/// The library's objection, with the size for the whole process.
std::string budget_problem(const Command& command, const PlaneStore& store,
                           const MemoryBudgetTooSmall& error);

/// Whether `files` like this one may be denoised at once.
bool fits_side_by_side(const Command& command, const io::ImageReader& reader, int files);

/// The same for a few larger ones, which the solver takes in strips. Never under a budget.
bool fits_in_pairs(const Command& command, const io::ImageReader& reader, int files);

}  // namespace tvdenoise::cli
