#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/edges/pilot.hpp"
#include "imaging/noise/noise_estimate.hpp"
#include "imaging/planes/plane_source.hpp"

namespace tvdenoise::imaging {

/// How far from a pixel the samples that its weight depends on can lie.
constexpr int kEdgeWeightReach = kPilotReach + 1;

/// A star or a thin line has no gradient on its crest, and would lose height there if curvature did not
/// count.
constexpr float kBendShare = 0.125F;

/// The weight of the total variation at each pixel, as CV_32F: r / (1 + edge_weight |grad pilot| / (r
/// sigma)), where r is `relative`, or 1 if that is empty. It is near r where the image is flat and small on
/// edges, which so keep their contrast. Without noise it is r.
cv::Mat edge_weights(const Planes& planes, const NoiseLevels& noise, double edge_weight,
                     const cv::Mat& relative = {});

/// Gives solvers::kCuttingWeight to the holes (CV_8U, not 0) that touch no valid pixel. What is filled in
/// there then cannot hold back the rim, as if the image ended.
void cut_off_holes(const cv::Mat& holes, cv::Mat& weights);

}  // namespace tvdenoise::imaging
