#pragma once

#include <cstddef>
#include <functional>

#include "imaging/planes/reporter.hpp"
#include "tvdenoise/stack.hpp"

// Denoises the planes of one scene together; see docs/joint.md. What is joined is called a member: a plane, a
// volume, or a channel of either. Call these inside api::run_call. They throw Error.

namespace tvdenoise::imaging {

struct JointOutcome {
  /// Its settings hold only the noise's level, and do not reproduce the run.
  Summary summary;
  int members = 0;
  bool of_channels = false;  ///< The members were the channels of one plane or volume.
  /// The most components that the members of a window shared; 0 if all windows followed motion.
  int rank = 0;
  bool followed_motion = false;  ///< In some window the members were aligned and averaged instead.
  int window = 0;                ///< The most members that were held at a time.
};

/// The stack holds volumes of `depth` planes one after the other, or planes if `depth` is 1. Each channel (or
/// the colour) of these is joined with its like in the others; if there is only one, its channels are joined.
/// `write` gets the finished planes in order. The caller holds `held_bytes` of the memory budget.
JointOutcome denoise_jointly(const Stack& stack, int depth,
                             const std::function<void(std::size_t, const cv::Mat&)>& write,
                             const Options& options, std::size_t held_bytes, const Reporter& report);

/// The first plane, with the help of all the others and their mean brightness. `output` is allocated here.
JointOutcome merge_planes(const Stack& stack, cv::Mat& output, const Options& options, std::size_t held_bytes,
                          const Reporter& report);

/// Whether a checked image is a mosaic with a period above 2. Its settings cannot be chosen in advance, and
/// Options::per_problem does not apply.
bool joins_its_sites(const cv::Mat& image, const Options& options);

/// As denoise_image() with Options::mosaic, for a mosaic of any period.
Summary denoise_mosaic(const cv::Mat& image, cv::Mat& output, const Options& options, const Reporter& report);

}  // namespace tvdenoise::imaging
