#pragma once

#include "imaging/planes/reporter.hpp"
#include "imaging/series/series_plan.hpp"

namespace tvdenoise::imaging {

/// Options::joint and Options::merge. `write` gets the finished planes by their place in the stack. The
/// caller holds `held_bytes` of the memory budget.
Summary denoise_joined(const Stack& stack, const Joining& joining,
                       const std::function<void(std::size_t, const cv::Mat&)>& write, const Options& options,
                       std::size_t held_bytes, const Reporter& report);

/// One checked image, by the method that its options ask for.
Summary denoise_one_image(const cv::Mat& image, cv::Mat& output, const Options& options,
                          const Reporter& report);

/// Advice to join the members of this stack, if that would clearly help. `as_volume`: they were the planes of
/// one.
std::vector<Warning> advice_on_joining(const Stack& stack, const Joining& joining, bool as_volume,
                                       const Options& options);

}  // namespace tvdenoise::imaging
