#pragma once

#include "imaging/priors/parameters.hpp"

// What was removed should be noise. Under a blur, noise fades much faster than a faint spot or a filament
// does, so one of those stands out of it.

namespace tvdenoise::imaging {

/// In deviations. Gaussian noise has about one peak so high in 100,000 pixels.
constexpr double kUsualGiveBack = 4.2;

/// The first plane of what was removed, under each of some blurs, in deviations of the noise under the same.
/// `relative`, if not empty, multiplies sigma at each sample.
Planes standardised_residues(const cv::Mat& removed, const cv::Mat& relative, const Parameters& parameters);

/// Some slices of `result`, with what was removed from `data` round each place where that exceeds
/// Parameters::give_back deviations. It comes back under the blur that found it, which keeps its light and
/// little noise.
Planes give_back(const Planes& data, const Planes& result, const cv::Mat& relative,
                 const Parameters& parameters, cv::Range slices);

int give_back_reach(const Grid& grid);

}  // namespace tvdenoise::imaging
