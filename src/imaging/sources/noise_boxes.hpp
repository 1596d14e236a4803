#pragma once

#include "imaging/noise/volume_noise.hpp"
#include "imaging/sources/volume_survey.hpp"

namespace tvdenoise::imaging {

/// From a bounded number of runs of consecutive planes, spread over the depth.
NoiseBoxes read_noise_boxes(const CheckedStack& stack, const VolumeSurvey& survey);

}  // namespace tvdenoise::imaging
