#pragma once

#include "imaging/joint/picture_prior.hpp"

// What the components of the whole pictures leave, the rest, holds noise of deviation 1 and whatever happens
// in one place only. This takes that out of it, and so put it into the result.

namespace tvdenoise::imaging::joint {

/// Denoises the components of overlapping tiles. There is one picture for each member, and `factor` is what
/// they were divided by.
void take_local_events(Planes& rest, const cv::Mat& factor, PicturePrior& prior, const Reporter& report);

}  // namespace tvdenoise::imaging::joint
