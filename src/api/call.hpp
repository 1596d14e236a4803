#pragma once

#include "imaging/planes/reporter.hpp"

namespace tvdenoise::api {

/// Validates the options, sets up what a call needs on its thread, and undoes it however the call ends.
void run_call(const Options& options, const std::function<void(const imaging::Reporter&)>& body);

/// Has idle threads get the memory and the tables ready for denoising so many samples, and room for
/// `more_bytes`.
void expect_image(std::size_t samples, MeshKind mesh, std::size_t more_bytes = 0);

}  // namespace tvdenoise::api
