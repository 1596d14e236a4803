#pragma once

#include "cli/denoise/plane_store.hpp"
#include "cli/denoise/psf_file.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::cli {

/// What the files say of their planes, as the library takes it; `read` is left to the caller. The arguments
/// must outlive it. Throws FileError if planes that are to be solved together differ.
Series describe_series(const Command& command, const PlaneStore& store, const PsfFile& psf);

}  // namespace tvdenoise::cli
