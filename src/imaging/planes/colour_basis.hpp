#pragma once

#include "imaging/planes/field.hpp"

// Between red, green and blue, and luma, red against blue, and magenta against green. The change is
// orthonormal. It is made in place, and leaves any other number of planes than three alone.

namespace tvdenoise::imaging {

inline const cv::Matx33f kToLumaChroma(0.57735027F, 0.57735027F, 0.57735027F,  //
                                       0.70710678F, 0, -0.70710678F,           //
                                       0.40824829F, -0.81649658F, 0.40824829F);

void to_luma_chroma(const Planes& planes);
void from_luma_chroma(const Planes& planes);
/// For the one row that starts at `at`.
void from_luma_chroma(const Planes& planes, const Zyx& at);

}  // namespace tvdenoise::imaging
