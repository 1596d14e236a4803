#pragma once

#include "solvers/splitting/voxel/voxel_grid.hpp"

// Starting waves for the sweeps, and the coarser grids that give better ones.

namespace tvdenoise::solvers::voxel {

void start_from_data(VoxelGrid& grid);

/// The problem on voxels of twice the side.
VoxelGrid coarsen(VoxelGrid& fine);

/// From the coarse grid's means and fluxes. The fine field has the same divergence.
void start_from_coarse(VoxelGrid& fine, VoxelGrid& coarse);

/// Writes `factor` times the mean of W u over each voxel of a row.
void voxel_means_of_row(VoxelGrid& grid, int z, int y, int channel, float factor, float* means);

}  // namespace tvdenoise::solvers::voxel
