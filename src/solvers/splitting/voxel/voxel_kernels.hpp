#pragma once

#include "solvers/splitting/kernels.hpp"

// The inner loops of the splitting solver on tetrahedra (docs/volumes.md), compiled once for each instruction
// set. Code built for other processors sees this header, so it holds plain data only.
//
// A voxel is cut into four corners and a centre. It is mirrored along each axis on which its index is odd, so
// that all voxels look alike in their own coordinates, and neighbours' faces match.

namespace tvdenoise::solvers::voxel {

constexpr int kAxes = 3;  ///< Planes, rows, columns.
constexpr int kCorners = 4;
constexpr int kTetrahedra = kCorners + 1;
/// The vertex of the voxel at which each corner has its right angles.
constexpr int kCornerVertex[kCorners][kAxes] = {{0, 0, 0}, {0, 1, 1}, {1, 0, 1}, {1, 1, 0}};
/// Shares of the voxel's volume.
constexpr float kCornerVolume = 1.0F / 6;
constexpr float kCentreVolume = 1.0F / 3;
constexpr float kRadiusPerWeight = 0.5F;

/// On either kind of tetrahedron, e = B u = 2 |T| grad u maps the four face values to a vector, and the
/// outward fluxes are F = B' P + mean flux, with P = Pi_h z / 2. The axes are chosen to make B B' diagonal.
struct Geometry {
  /// e = this times the inner face's value less each outer face's.
  float corner_axes[kAxes][kAxes];
  float corner_stiffness[kAxes];  ///< The diagonal of B B'.
  float spacing[kAxes];
  float inverse_spacing[kAxes];  ///< The centre's e is this times a signed sum of its face values.
  float centre_stiffness[kAxes];
  bool cubic;
  int newton_steps;   ///< For a shrinkage. The more the sides differ, the more it takes.
  float step_factor;  ///< Times the impedance of a triangle.
};

/// From the start of a run's part of a layer to the lines of faces, for the corners and then the centre. A
/// corner has its outer faces first, by axis. The centre has one face for each corner.
struct FaceOffsets {
  std::ptrdiff_t offset[kTetrahedra][4];
};

/// Every second voxel of a row. Channel c of voxel i is at [c * stride + i].
struct VoxelRun {
  int count;
  int channels;
  bool red;       ///< The sum of the indices is even. Red voxels have the first turn of a sweep.
  float* values;  ///< Waves while the solver runs, and then the values of W u.
  float* fluxes;  ///< Out of the red voxel, or out of the corner.
  const FaceOffsets* faces;
  std::ptrdiff_t face_stride;
  /// From this run to one with the same `faces` that is soon visited; or 0.
  std::ptrdiff_t later_run;
  const float* data;  ///< W g.
  std::ptrdiff_t data_stride;
  const float* radius;    ///< Half the TV weight: the bound on P. 0 for padding.
  const float* presence;  ///< 1, or 0 for padding, which so reflects waves as a closed border does.
  float alpha;
  float share[kMostChannels];  ///< Channel c has the fidelity share[c] * alpha.
};

struct VoxelStep {
  float impedance;
  float next_impedance;
};

struct Kernels {
  /// The residuals are the centres', and count as if each filled its voxel.
  float (*sweep)(const VoxelRun& run, const Geometry& geometry, VoxelStep step, Residuals residuals);
  /// A last turn, which leaves on each face the average of what its two tetrahedra make of it. The fluxes
  /// must be 0 before.
  void (*settle)(const VoxelRun& run, const Geometry& geometry, float impedance);
  /// Moves each Pi_h z that is too long back inside its ball, keeping the tetrahedron's div z.
  void (*repair)(const VoxelRun& run, const Geometry& geometry);
  RunSums (*measure)(const VoxelRun& run, const Geometry& geometry);
  /// Writes `factor` times the mean of the values over each voxel.
  void (*means)(const VoxelRun& run, int channel, float factor, float* means);
};

/// For the current instruction set.
const Kernels& kernels();

extern const Kernels kernels_scalar;
extern const Kernels kernels_baseline;
extern const Kernels kernels_avx2;
extern const Kernels kernels_avx512;

}  // namespace tvdenoise::solvers::voxel
