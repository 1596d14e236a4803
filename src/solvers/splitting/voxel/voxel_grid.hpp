#pragma once

#include <array>
#include <cstddef>

#include "runtime/arena.hpp"
#include "runtime/parallel.hpp"
#include "solvers/splitting/splitting.hpp"
#include "solvers/splitting/voxel/voxel_kernels.hpp"

namespace tvdenoise::solvers::voxel {

enum Axis { kPlanes, kRows, kColumns };
using Extent = std::array<int, kAxes>;
/// The sides of a voxel.
using Spacing = std::array<double, kAxes>;

Geometry geometry_of(const Spacing& spacing);

/// The voxels of one row whose columns have the given parity. Voxel i is in column 2 i + parity.
struct HalfRow {
  int z;
  int y;
  int parity;

  [[nodiscard]] bool red() const { return (z + y + parity) % 2 == 0; }
};

/// The problem and the solver's state on the mesh with five tetrahedra a voxel, with no index arrays.
///
/// A voxel owns its four inner faces, and on each axis the square that it shares with the voxel before it. So
/// there is one more plane, row and column of squares. A square has two faces.
class VoxelGrid {
 public:
  /// While the solver runs, kValues holds the last wave to cross each face, and there are no kFluxes.
  enum Layer { kValues, kFluxes };

  /// Nothing is filled in; see clear_problem() and clear_faces().
  VoxelGrid(Extent extent, const Model& model, const Geometry& geometry, bool weighted);
  void set_model(const Model& model);  ///< With as many channels.
  /// Turns the values and fluxes of a solve back into waves.
  void return_to_waves(float impedance);
  /// Adds fluxes of 0. It comes late, so that it can take the memory that the coarser grids have given back.
  void add_fluxes();

  [[nodiscard]] const Extent& extent() const { return extent_; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] bool weighted() const { return weighted_; }
  /// The voxels in a half row.
  [[nodiscard]] int count(int parity) const { return (extent_[kColumns] + 1 - parity) / 2; }
  /// The length of a line of voxels, with its padding.
  [[nodiscard]] std::size_t line_length() const { return length_; }

  float* data(HalfRow at, int channel) { return problem_line(at, channel); }  ///< W g.
  float* radius(HalfRow at) {
    return weighted_ ? problem_line(at, model_.channels) : &plain_radius_[at.parity * length_];
  }
  float* inner(Layer layer, int corner, HalfRow at, int channel) {
    return &layers_[layer][place(at, channel) + corner * length_];
  }
  float* square(Layer layer, int axis, int face, HalfRow at, int channel) {
    return &layers_[layer][square_place(axis, face, at, channel)];
  }
  /// The square that the voxels share with those after them.
  float* next_square(Layer layer, int axis, int face, HalfRow at, int channel) {
    return &layers_[layer][next_square_place(axis, face, at, channel)];
  }

  /// Sets a row's data and radii to 0.
  void clear_problem(int z, int y);
  /// Sets the faces that a row owns to 0. Rows go up to and including the extent.
  void clear_faces(Layer layer, int z, int y);

  VoxelRun run(HalfRow at);

  /// Calls `task(z, y)` in parallel for the rows of the first `planes` planes and `rows` rows.
  template <class Task>
  void for_each_row(int planes, int rows, Task task) const {
    runtime::parallel_rows(planes * rows, length_ * kFaces, [&](int begin, int end) {
      for (int row = begin; row < end; ++row) task(row / rows, row % rows);
    });
  }

  /// The prescribed flux out of the first plane, and out of the first row of each plane; null where the
  /// border is closed.
  float* outflow(int axis, int face, HalfRow at, int channel);
  /// Makes room for that, set to 0.
  void open_border(int axis);

  /// With the coarser grids, which are gone before the fluxes come.
  static std::size_t bytes_per_row(int columns, int channels);

 private:
  static constexpr int kFaces = kCorners + 2 * kAxes;

  /// All the faces of a half row and channel lie together, for the cache's sake.
  static std::size_t face_block(std::size_t length);
  [[nodiscard]] std::ptrdiff_t place(HalfRow at, int channel) const {
    const std::size_t half_row =
        (static_cast<std::size_t>(at.z) * (extent_[kRows] + 1) + at.y) * 2 + at.parity;
    return static_cast<std::ptrdiff_t>((half_row * model_.channels + channel) * block_);
  }
  [[nodiscard]] std::ptrdiff_t square_place(int axis, int face, HalfRow at, int channel) const;
  [[nodiscard]] std::ptrdiff_t next_square_place(int axis, int face, HalfRow at, int channel) const;
  [[nodiscard]] FaceOffsets face_offsets(HalfRow at) const;

  [[nodiscard]] int problem_lines() const { return model_.channels + (weighted_ ? 1 : 0); }
  float* problem_line(HalfRow at, int number) {
    const std::size_t half_row = (static_cast<std::size_t>(at.z) * extent_[kRows] + at.y) * 2 + at.parity;
    return &problem_[(half_row * problem_lines() + number) * length_];
  }

  Extent extent_;
  Model model_;
  Geometry geometry_;
  bool weighted_;
  std::size_t length_;
  std::size_t block_;
  std::array<float, kMostChannels> share_{};
  std::array<FaceOffsets, 8> offsets_{};  // by the parities of plane, row and column
  runtime::Array<float> presence_;
  runtime::Array<float> plain_radius_;
  runtime::Array<float> problem_;
  std::array<runtime::Array<float>, 2> layers_;
  std::array<runtime::Array<float>, 2> outflow_;
};

}  // namespace tvdenoise::solvers::voxel
