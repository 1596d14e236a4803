#pragma once

#include "imaging/priors/parameters.hpp"

// What was removed should be noise. Under a blur, noise fades much faster than a faint spot or a filament
// does, so one of those stands out of it.

namespace tvdenoise::imaging {

/// A spot of any width from 0.7 to 3 stands out of one of these nearly as far as out of the best.
constexpr std::array kTestWidths{1.0, 2.0};

/// In deviations. Gaussian noise has about one peak so high in 100,000 pixels.
constexpr double kUsualGiveBack = 4.2;

/// The first plane of what was removed, under a blur, in deviations of the noise under the same.
/// `relative`, if not empty, multiplies sigma at each sample.
cv::Mat standardised_residue(const cv::Mat& removed, const cv::Mat& relative, const Parameters& parameters,
                             double width);

/// Some slices of `result`, with what was removed from `data` round each place where that exceeds
/// Parameters::give_back deviations. It comes back under the blur that found it, which keeps its light and
/// little noise.
Planes give_back(const Planes& data, const Planes& result, const cv::Mat& relative,
                 const Parameters& parameters, cv::Range slices);

int give_back_reach(const Grid& grid);

}  // namespace tvdenoise::imaging
