#pragma once

#include "imaging/planes/reporter.hpp"

namespace tvdenoise::api {

/// Validates the options, sets up what a call needs on its thread, and undoes it however the call ends.
void run_call(const Options& options, const std::function<void(const imaging::Reporter&)>& body);

}  // namespace tvdenoise::api
