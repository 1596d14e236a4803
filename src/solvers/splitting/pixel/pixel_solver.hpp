#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "solvers/splitting/certificate.hpp"
#include "solvers/splitting/pixel/pixel_grid.hpp"

namespace tvdenoise::solvers {

/// Minimises I_h on the mesh with two triangles a pixel: the stencil form of sweep_mesh().
class PixelSolver {
 public:
  /// `data` has a CV_32F plane for each channel; `weights` is a positive CV_32F plane, or empty for plain
  /// TV. Below another strip, `above` is that strip's seam.
  PixelSolver(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model, Seam above = {});

  /// Another problem of the same size, with weights if the first had them. The last solution stays.
  void pose(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model);

  /// Starts from coarser pixels when the smoothing is strong, unless the rule is warm.
  SolveOutcome solve(const SweepRule& rule);

  /// The gap over the first `rows` rows. It adjusts the solution to conform, so call it before the two below.
  GapSums certify(int rows);

  /// The mean of u over each pixel of so many rows, from `top` on.
  std::vector<cv::Mat> pixel_means(int rows, int top = 0);

  /// The seam under the first `rows` rows.
  Seam seam(int rows);

  PixelGrid& grid() { return grid_; }

 private:
  void prescribe_border_fluxes(int y);

  PixelGrid grid_;
  Seam above_;
};

}  // namespace tvdenoise::solvers
