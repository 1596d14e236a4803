#include "solvers/splitting/voxel/voxel_levels.hpp"

#include <algorithm>
#include <vector>

#include "runtime/instruction_set.hpp"
#include "solvers/splitting/voxel/voxel_sweeps.hpp"

namespace tvdenoise::solvers::voxel {
namespace {

/// Sums fine rows, and pairs of voxels within them, into a coarse row.
class LineSum {
 public:
  explicit LineSum(const VoxelGrid& fine) : fine_(fine), sums_(fine.count(0)) {}

  /// In a row of odd length the last voxel counts twice.
  void add(const float* even, const float* odd) {
    const int pairs = fine_.count(1);
    for (int i = 0; i < pairs; ++i) sums_[i] += even[i] + odd[i];
    if (pairs < fine_.count(0)) sums_[pairs] += 2 * even[pairs];
  }

  void write_eighths(float* even, float* odd) const {
    for (int x = 0; x < fine_.count(0); ++x) (x % 2 == 0 ? even : odd)[x / 2] = sums_[x] / 8;
  }

 private:
  const VoxelGrid& fine_;
  std::vector<float> sums_;
};

void coarsen_row(VoxelGrid& fine, VoxelGrid& coarse, int z, int y) {
  const std::array planes{2 * z, std::min(2 * z + 1, fine.extent()[kPlanes] - 1)};
  const std::array rows{2 * y, std::min(2 * y + 1, fine.extent()[kRows] - 1)};
  const auto average = [&](auto line) {
    LineSum sum(fine);
    for (const int plane : planes) {
      for (const int row : rows) sum.add(line(fine, {plane, row, 0}), line(fine, {plane, row, 1}));
    }
    sum.write_eighths(line(coarse, {z, y, 0}), line(coarse, {z, y, 1}));
  };
  if (fine.weighted()) average([](VoxelGrid& grid, HalfRow at) { return grid.radius(at); });
  for (int c = 0; c < fine.model().channels; ++c) {
    average([c](VoxelGrid& grid, HalfRow at) { return grid.data(at, c); });
    for (const Axis axis : {kPlanes, kRows}) {
      if (coarse.outflow(axis, 0, {z, y, 0}, c) == nullptr) continue;
      LineSum sum(fine);
      for (const int k : {0, 1}) {
        const auto line = [&](int face, int parity) {
          return fine.outflow(
              axis, face, axis == kPlanes ? HalfRow{0, rows[k], parity} : HalfRow{planes[k], 0, parity}, c);
        };
        for (const int face : {0, 1}) sum.add(line(face, 0), line(face, 1));
      }
      for (const int face : {0, 1})
        sum.write_eighths(coarse.outflow(axis, face, {z, y, 0}, c), coarse.outflow(axis, face, {z, y, 1}, c));
    }
  }
}

/// Sets the faces that a row owns to the average of the voxels beside them, which `line(half row)` gives.
/// Rows go up to and including the extent.
template <class Line>
void average_to_faces(VoxelGrid& grid, int z, int y, int c, Line line) {
  const auto [planes, rows, columns] = grid.extent();
  const int plane = std::min(z, planes - 1);
  const int row = std::min(y, rows - 1);
  for (const int parity : {0, 1}) {
    const HalfRow at{z, y, parity};
    const int count = grid.count(parity);
    const float* own = line({plane, row, parity});
    const auto average = [&](int axis, int first, const float* before) {
      float* one = grid.square(VoxelGrid::kValues, axis, 0, at, c);
      float* other = grid.square(VoxelGrid::kValues, axis, 1, at, c);
#pragma omp simd
      for (int i = first; i < count; ++i) one[i] = other[i] = (own[i] + before[i - first]) / 2;
    };
    average(kPlanes, 0, line({std::max(z - 1, 0), row, parity}));
    average(kRows, 0, line({plane, std::max(y - 1, 0), parity}));
    average(kColumns, 1 - parity, line({plane, row, 1 - parity}));
    for (int k = 0; k < kCorners; ++k) std::copy_n(own, count, grid.inner(VoxelGrid::kValues, k, at, c));
  }
  for (const int x : {0, columns}) {
    const int inside = std::min(x, columns - 1);
    for (const int face : {0, 1})
      grid.square(VoxelGrid::kValues, kColumns, face, {z, y, x % 2}, c)[x / 2] =
          line({plane, row, inside % 2})[inside / 2];
  }
}

/// The fluxes round a row of coarse voxels, by column and towards higher indices: on each axis, through the
/// squares before them and through those after.
class CoarseFluxes {
 public:
  CoarseFluxes(VoxelGrid& coarse, int z, int y, int c)
      : columns_(coarse.extent()[kColumns]), fluxes_(2 * kAxes * columns_) {
    for (const int parity : {0, 1}) {
      const HalfRow at{z, y, parity};
      const float outward = at.red() ? 1 : -1;
      for (int axis = 0; axis < kAxes; ++axis) {
        const auto spread = [&](int side, float sign, const float* one, const float* other) {
          float* row = fluxes_.data() + (2 * axis + side) * columns_ + parity;
          for (int i = 0; i < coarse.count(parity); ++i) row[2 * i] = sign * (one[i] + other[i]);
        };
        spread(0, -outward, coarse.square(VoxelGrid::kFluxes, axis, 0, at, c),
               coarse.square(VoxelGrid::kFluxes, axis, 1, at, c));
        spread(1, outward, coarse.next_square(VoxelGrid::kFluxes, axis, 0, at, c),
               coarse.next_square(VoxelGrid::kFluxes, axis, 1, at, c));
      }
    }
  }

  [[nodiscard]] const float* before(int axis) const { return &fluxes_[2 * axis * columns_]; }
  [[nodiscard]] const float* after(int axis) const { return before(axis) + columns_; }

 private:
  int columns_;
  std::vector<float> fluxes_;
};

/// Adds Z F to the waves that a half row owns. Along each axis the flux is linear within a coarse voxel, and
/// each tetrahedron takes its share of the divergence.
void add_flux_waves(VoxelGrid& fine, HalfRow at, int c, const CoarseFluxes& coarse, float impedance) {
  const int count = fine.count(at.parity);
  const int second[kAxes] = {at.z % 2, at.y % 2, at.parity};
  const float towards_red = (at.red() ? -impedance : impedance) / 2;
  for (int axis = 0; axis < kAxes; ++axis) {
    const float* before = coarse.before(axis);
    const float* after = coarse.after(axis);
    const float share = 0.5F * static_cast<float>(second[axis]);
    float* one = fine.square(VoxelGrid::kValues, axis, 0, at, c);
    float* other = fine.square(VoxelGrid::kValues, axis, 1, at, c);
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      const float wave = towards_red * (before[i] + share * (after[i] - before[i]));
      one[i] += wave;
      other[i] += wave;
    }
    for (int k = 0; k < kCorners; ++k) {
      // The outflow through the corner's outer face is of_before * before + of_after * after.
      const bool forward = kCornerVertex[k][axis] != second[axis];
      const float position = share + (forward ? 0.5F : 0);
      const float half = forward ? 0.5F : -0.5F;
      const float of_before = impedance * (-kCornerVolume / 2 - half * (1 - position));
      const float of_after = impedance * (kCornerVolume / 2 - half * position);
      float* inner = fine.inner(VoxelGrid::kValues, k, at, c);
#pragma omp simd
      for (int i = 0; i < count; ++i) inner[i] += of_before * before[i] + of_after * after[i];
    }
  }
}

/// The means of a coarse solution, in whole rows.
class CoarseMeans {
 public:
  explicit CoarseMeans(VoxelGrid& coarse)
      : extent_(coarse.extent()),
        channels_(coarse.model().channels),
        means_(static_cast<std::size_t>(channels_) * extent_[kPlanes] * extent_[kRows] * extent_[kColumns]) {
    coarse.for_each_row(extent_[kPlanes], extent_[kRows], [&](int z, int y) {
      for (int c = 0; c < channels_; ++c) voxel_means_of_row(coarse, z, y, c, 1, row(z, y, c));
    });
  }

  float* row(int z, int y, int c) {
    return &means_[((static_cast<std::size_t>(z) * extent_[kRows] + y) * channels_ + c) * extent_[kColumns]];
  }

 private:
  Extent extent_;
  int channels_;
  runtime::Array<float> means_;
};

}  // namespace

void start_from_data(VoxelGrid& grid) {
  grid.for_each_row(grid.extent()[kPlanes] + 1, grid.extent()[kRows] + 1, [&](int z, int y) {
    grid.clear_faces(VoxelGrid::kValues, z, y);
    runtime::vectorised([&] {
      for (int c = 0; c < grid.model().channels; ++c)
        average_to_faces(grid, z, y, c, [&](HalfRow at) { return grid.data(at, c); });
    });
  });
}

VoxelGrid coarsen(VoxelGrid& fine) {
  Model model = fine.model();
  model.alpha *= 2;
  Extent extent = fine.extent();
  for (int& length : extent) length = (length + 1) / 2;
  VoxelGrid coarse(extent, model, fine.geometry(), fine.weighted());
  for (const Axis axis : {kPlanes, kRows}) {
    if (fine.outflow(axis, 0, {}, 0) != nullptr) coarse.open_border(axis);
  }
  coarse.for_each_row(extent[kPlanes], extent[kRows], [&](int z, int y) {
    coarse.clear_problem(z, y);
    runtime::vectorised([&] { coarsen_row(fine, coarse, z, y); });
  });
  return coarse;
}

void start_from_coarse(VoxelGrid& fine, VoxelGrid& coarse) {
  CoarseMeans means(coarse);
  const float impedance = impedance_of(fine, 0);
  const int planes = fine.extent()[kPlanes];
  const int rows = fine.extent()[kRows];
  // By coarse row, whose fluxes serve four fine ones.
  fine.for_each_row(planes / 2 + 1, rows / 2 + 1, [&](int coarse_z, int coarse_y) {
    const auto for_each_fine_row = [&](int extra, auto task) {
      for (int z = 2 * coarse_z; z < std::min(2 * coarse_z + 2, planes + extra); ++z) {
        for (int y = 2 * coarse_y; y < std::min(2 * coarse_y + 2, rows + extra); ++y) task(z, y);
      }
    };
    for_each_fine_row(1, [&](int z, int y) { fine.clear_faces(VoxelGrid::kValues, z, y); });
    runtime::vectorised([&] {
      for (int c = 0; c < fine.model().channels; ++c) {
        for_each_fine_row(1, [&](int z, int y) {
          average_to_faces(fine, z, y, c, [&](HalfRow at) { return means.row(at.z / 2, at.y / 2, c); });
        });
        if (2 * coarse_z == planes || 2 * coarse_y == rows) continue;
        const CoarseFluxes fluxes(coarse, coarse_z, coarse_y, c);
        for_each_fine_row(0, [&](int z, int y) {
          for (const int parity : {0, 1}) add_flux_waves(fine, {z, y, parity}, c, fluxes, impedance);
        });
      }
    });
  });
}

void voxel_means_of_row(VoxelGrid& grid, int z, int y, int channel, float factor, float* means) {
  const std::size_t length = grid.line_length();
  std::vector<float> halves(2 * length);
  for (const int parity : {0, 1})
    kernels().means(grid.run({z, y, parity}), channel, factor, &halves[parity * length]);
  const int columns = grid.extent()[kColumns];
  runtime::vectorised([=, even = halves.data(), odd = &halves[length]] {
#pragma omp simd
    for (int i = 0; i < columns / 2; ++i) {
      means[2 * i] = even[i];
      means[2 * i + 1] = odd[i];
    }
  });
  if (columns % 2 == 1) means[columns - 1] = halves[columns / 2];
}

}  // namespace tvdenoise::solvers::voxel
