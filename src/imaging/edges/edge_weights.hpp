#pragma once

#include "imaging/edges/pilot.hpp"
#include "imaging/noise/noise_estimate.hpp"
#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// How many slices from a sample those that its weight depends on can lie.
int edge_weight_reach(const Grid& grid);

/// |grad pilot| / sigma at each sample, with a share of the curvature; 0 without noise. `relative`, if not
/// empty, is the noise at each sample as a multiple of its level. With `planes_apart`, a volume has the pilot
/// of an image in each plane.
cv::Mat edge_slopes(const Planes& planes, const NoiseLevels& noise, const cv::Mat& relative,
                    const Spacing& spacing, bool planes_apart);

/// The weight of the total variation, r / (1 + edge_weight slope / r), where r is `relative`, or 1 if that is
/// empty. It is near r where the picture is flat and small on edges, which so keep their contrast. `weights`
/// has its size already, and may be the slopes.
void weights_from_slopes(const cv::Mat& slopes, double edge_weight, const cv::Mat& relative,
                         const cv::Mat& weights);

/// The two in one.
cv::Mat edge_weights(const Planes& planes, const NoiseLevels& noise, double edge_weight,
                     const cv::Mat& relative = {}, const Spacing& spacing = {1, 1, 1},
                     bool planes_apart = false);

/// Gives solvers::kCuttingWeight to the holes (CV_8U, not 0) that touch no valid sample. What is filled in
/// there then cannot hold back the rim, as if the picture ended.
void cut_off_holes(const cv::Mat& holes, const cv::Mat& weights);

}  // namespace tvdenoise::imaging
