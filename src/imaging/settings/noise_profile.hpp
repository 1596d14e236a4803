#pragma once

#include "imaging/noise/measure_noise.hpp"
#include "imaging/planes/sample_rows.hpp"
#include "tvdenoise/options.hpp"

// Between the noise as it is measured and as the settings hold it.

namespace tvdenoise::imaging {

std::vector<std::array<double, 2>> profile_curve(const BrightnessCurve& curve, SampleScale scale);

NoiseProfile profile_of(const MeasuredNoise& noise, SampleScale scale);

/// Of luma or of chroma. The profile is valid.
NoiseShape shape_in(const NoiseProfile& profile, bool chroma);

}  // namespace tvdenoise::imaging
