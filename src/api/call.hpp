#pragma once

#include "imaging/planes/reporter.hpp"

namespace tvdenoise::api {

/// Validates the options, sets up what a call needs on its thread, and undoes it however the call ends.
void run_call(const Options& options, const std::function<void(const imaging::Reporter&)>& body);

/// Has idle threads map the working memory that an image of this size starts with.
void expect_samples(std::size_t samples, const Options& options);

}  // namespace tvdenoise::api
