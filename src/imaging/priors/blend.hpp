#pragma once

#include "imaging/priors/parameters.hpp"

namespace tvdenoise::imaging {

/// The same slices of each. An image's start at a multiple of kWienerStep.
struct BlendInput {
  Planes data;
  Planes solved;
  Planes patches;  ///< Empty unless they have a share.
  cv::Mat noise;
};

/// Some slices of one channel. It may be a view of the input.
cv::Mat make_candidate(const Candidate& candidate, const BlendInput& input, int channel,
                       const Parameters& parameters, cv::Range slices);

/// Some slices under Parameters::shares.
Planes blended(const BlendInput& input, const Parameters& parameters, cv::Range slices);

/// How many slices from a sample of the blend those that it depends on can lie.
int blend_reach(const Parameters& parameters);

}  // namespace tvdenoise::imaging
