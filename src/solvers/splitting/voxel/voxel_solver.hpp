#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "solvers/splitting/certificate.hpp"
#include "solvers/splitting/voxel/voxel_grid.hpp"

namespace tvdenoise::solvers::voxel {

/// What two blocks of a volume agree on across the wall between them: values and fluxes, in one matrix row
/// for each row of voxels in the wall. Empty where a block's border is the volume's.
struct Walls {
  cv::Mat before_planes;  ///< By row.
  cv::Mat before_rows;    ///< By plane.
};

/// Minimises I_h, divided by a voxel's volume, on the mesh with five tetrahedra a voxel. Blocks of one volume
/// must start at even planes and rows, and have all its columns.
class VoxelSolver {
 public:
  /// `data` has a CV_32F matrix with three axes for each channel. `weights` is a positive one like them, or
  /// empty for plain TV.
  VoxelSolver(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model,
              const Spacing& spacing, Walls walls = {});

  /// Another problem of the same size, with weights if the first had them. The last solution stays.
  void pose(const std::vector<cv::Mat>& data, const cv::Mat& weights, const Model& model);

  /// Starts from coarser voxels when the smoothing is strong, unless the rule is warm.
  SolveOutcome solve(const SweepRule& rule);

  /// The gap over the first planes and rows. It adjusts the solution to conform, so call it before the rest.
  GapSums certify(int planes, int rows);

  /// Fills matrices like the data with the mean of u over each voxel. They may have fewer planes and rows.
  void write_means(std::vector<cv::Mat>& means);

  /// The wall before the given even plane or row.
  cv::Mat wall(Axis axis, int index);

  VoxelGrid& grid() { return grid_; }

  static std::size_t wall_bytes_per_row(int columns, int channels);

 private:
  VoxelGrid grid_;
  std::array<cv::Mat, 2> walls_;
};

}  // namespace tvdenoise::solvers::voxel
