#pragma once

#include <opencv2/core/mat.hpp>

#include "fem/side_field.hpp"
#include "mesh/block_mesh.hpp"

// Exact maps between pixels and image meshes, and from a mesh to its refinement.

namespace tvdenoise::fem {

/// Writes Pi_h of a CV_32F plane, times `factor`, to `means`; 0 for padding.
void project_pixels(const mesh::BlockMesh& mesh, const cv::Mat& plane, float factor, float* means);

/// Adds the mean over each pixel of the function with these side values, times `factor`, to a CV_32F plane.
/// The plane may end after any band.
void add_pixel_means(const mesh::BlockMesh& mesh, const float* values, float factor, cv::Mat& plane);

/// The same functions on a refinement. On the new mesh the side values of two neighbours can differ.
SidePair prolong(const mesh::BlockMesh& coarse, const SidePair& pair, const mesh::BlockMesh& fine);

}  // namespace tvdenoise::fem
