#include "solvers/splitting/voxel/voxel_grid.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

namespace tvdenoise::solvers::voxel {
namespace {

/// Against a triangle, a tetrahedron has less volume for each face. From 2 to 3 the sweeps are as many. Along
/// a long side the forces are weak, and want a longer step still.
constexpr double kTetrahedronStep = 2;

int padded_count(int count) {
  return (count + kRunPadding - 1) / kRunPadding * kRunPadding;
}

}  // namespace

Geometry geometry_of(const Spacing& spacing) {
  const cv::Matx33d inverse = cv::Matx33d::diag({1 / spacing[0], 1 / spacing[1], 1 / spacing[2]});
  cv::Vec3d stiffness;
  cv::Matx33d axes;
  cv::eigen(inverse * (cv::Matx33d::eye() + cv::Matx33d::ones()) * inverse, stiffness, axes);
  Geometry geometry{};
  for (int i = 0; i < kAxes; ++i) {
    for (int j = 0; j < kAxes; ++j) geometry.corner_axes[i][j] = static_cast<float>(axes(i, j) / spacing[j]);
    geometry.corner_stiffness[i] = static_cast<float>(stiffness[i]);
    geometry.spacing[i] = static_cast<float>(spacing[i]);
    geometry.inverse_spacing[i] = static_cast<float>(inverse(i, i));
    geometry.centre_stiffness[i] = static_cast<float>(4 * inverse(i, i) * inverse(i, i));
  }
  geometry.cubic = spacing == Spacing{1, 1, 1};
  const auto [shortest, longest] = std::ranges::minmax(spacing);
  geometry.newton_steps = longest < 2.5 * shortest ? 1 : (longest < 6 * shortest ? 2 : 3);
  geometry.step_factor = static_cast<float>(kTetrahedronStep * std::pow(longest / shortest, 0.25));
  return geometry;
}

VoxelGrid::VoxelGrid(Extent extent, const Model& model, const Geometry& geometry, bool weighted)
    : extent_(extent),
      model_(model),
      geometry_(geometry),
      weighted_(weighted),
      length_(padded_count(count(0))),
      block_(face_block(length_)),
      presence_(2 * length_, 0.0F),
      plain_radius_(2 * length_, 0.0F),
      problem_(2 * length_ * problem_lines() * extent[kPlanes] * extent[kRows]) {
  layers_[kValues].resize(place({extent[kPlanes] + 1, 0, 0}, 0));
  for (const int parity : {0, 1}) {
    std::fill_n(&presence_[parity * length_], count(parity), 1.0F);
    std::fill_n(&plain_radius_[parity * length_], count(parity), kRadiusPerWeight);
  }
  for (int kind = 0; kind < std::ssize(offsets_); ++kind)
    offsets_[kind] = face_offsets({kind / 4, kind / 2 % 2, kind % 2});
  set_model(model);
}

void VoxelGrid::set_model(const Model& model) {
  model_ = model;
  std::ranges::copy(model.run().share, share_.begin());
}

void VoxelGrid::return_to_waves(float impedance) {
  for_each_row(extent_[kPlanes] + 1, extent_[kRows] + 1, [&](int z, int y) {
    float* waves = &layers_[kValues][place({z, y, 0}, 0)];
    const float* fluxes = &layers_[kFluxes][place({z, y, 0}, 0)];
    const std::ptrdiff_t count = place({0, 1, 0}, 0);
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < count; ++i) waves[i] += impedance * fluxes[i];
  });
}

void VoxelGrid::add_fluxes() {
  layers_[kFluxes].resize(layers_[kValues].size());
  for_each_row(extent_[kPlanes] + 1, extent_[kRows] + 1, [&](int z, int y) { clear_faces(kFluxes, z, y); });
}

/// The two lines of squares between columns are longer, for a padded run reaches one square further.
std::size_t VoxelGrid::face_block(std::size_t length) {
  return kFaces * length + 2 * kRunPadding;
}

std::size_t VoxelGrid::bytes_per_row(int columns, int channels) {
  const std::size_t length = padded_count((columns + 1) / 2);
  return sizeof(float) * 2 * ((2 * face_block(length) + length) * channels + length);
}

void VoxelGrid::clear_problem(int z, int y) {
  std::fill_n(data({z, y, 0}, 0), 2 * length_ * problem_lines(), 0.0F);
}

void VoxelGrid::clear_faces(Layer layer, int z, int y) {
  std::fill_n(inner(layer, 0, {z, y, 0}, 0), 2 * block_ * model_.channels, 0.0F);
}

std::ptrdiff_t VoxelGrid::square_place(int axis, int face, HalfRow at, int channel) const {
  const auto lines = static_cast<std::ptrdiff_t>((kCorners + 2 * axis + face) * length_);
  return place(at, channel) + lines + (axis == kColumns ? face * kRunPadding : 0);
}

std::ptrdiff_t VoxelGrid::next_square_place(int axis, int face, HalfRow at, int channel) const {
  if (axis == kColumns) return square_place(axis, face, {at.z, at.y, 1 - at.parity}, channel) + at.parity;
  ++(axis == kPlanes ? at.z : at.y);
  return square_place(axis, face, at, channel);
}

FaceOffsets VoxelGrid::face_offsets(HalfRow at) const {
  const int mirrored[kAxes] = {at.z % 2, at.y % 2, at.parity};
  FaceOffsets faces{};
  for (int k = 0; k < kCorners; ++k) {
    for (int axis = 0; axis < kAxes; ++axis) {
      const int face = kCornerVertex[k][(axis + 1) % kAxes];
      faces.offset[k][axis] =
          (kCornerVertex[k][axis] == mirrored[axis] ? square_place(axis, face, at, 0)
                                                    : next_square_place(axis, face, at, 0)) -
          place(at, 0);
    }
    faces.offset[k][kAxes] = faces.offset[kCorners][k] = static_cast<std::ptrdiff_t>(k * length_);
  }
  return faces;
}

VoxelRun VoxelGrid::run(HalfRow at) {
  return {.count = padded_count(count(at.parity)),
          .channels = model_.channels,
          .red = at.red(),
          .values = inner(kValues, 0, at, 0),
          .fluxes = layers_[kFluxes].empty() ? nullptr : inner(kFluxes, 0, at, 0),
          .faces = &offsets_[4 * (at.z % 2) + 2 * (at.y % 2) + at.parity],
          .face_stride = static_cast<std::ptrdiff_t>(block_),
          .later_run = at.y + 2 < extent_[kRows] ? place({0, 2, 0}, 0) : 0,
          .data = data(at, 0),
          .data_stride = static_cast<std::ptrdiff_t>(length_),
          .radius = radius(at),
          .presence = &presence_[at.parity * length_],
          .alpha = static_cast<float>(model_.alpha),
          .share = {share_[0], share_[1], share_[2]}};
}

void VoxelGrid::open_border(int axis) {
  outflow_[axis].assign(extent_[1 - axis] * 4 * model_.channels * length_, 0.0F);
}

float* VoxelGrid::outflow(int axis, int face, HalfRow at, int channel) {
  const auto [across, along] = axis == kPlanes ? std::pair(at.z, at.y) : std::pair(at.y, at.z);
  if (across > 0 || outflow_[axis].empty()) return nullptr;
  return &outflow_[axis][(((along * 2 + at.parity) * 2 + face) * model_.channels + channel) * length_];
}

}  // namespace tvdenoise::solvers::voxel
