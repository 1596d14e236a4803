#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging::joint {

/// Takes out of a member's rest (see local_events.hpp) the spots that noise cannot have made, as they are.
/// They occur too seldom to form a component.
void take_lone_events(cv::Mat& rest, const cv::Mat& factor);

}  // namespace tvdenoise::imaging::joint
