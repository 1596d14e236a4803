#pragma once

#include <cstddef>

#include "mesh/isosceles_mesh.hpp"
#include "runtime/arena.hpp"

namespace tvdenoise::fem {

/// A number for each channel and slot of an IsoscelesMesh, the slots beyond the boundary included.
class SideField {
 public:
  SideField() = default;
  /// Uninitialised.
  SideField(const mesh::IsoscelesMesh& mesh, int channels)
      : channels_(channels),
        stride_(3 * mesh.size() + mesh::IsoscelesMesh::aligned(static_cast<int>(mesh.boundary.size()))),
        numbers_(stride_ * channels) {}

  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] std::ptrdiff_t stride() const { return stride_; }
  float* operator[](int channel) { return numbers_.data() + channel * stride_; }
  const float* operator[](int channel) const { return numbers_.data() + channel * stride_; }

 private:
  int channels_ = 0;
  std::ptrdiff_t stride_ = 0;
  runtime::Array<float> numbers_;
};

/// A Crouzeix-Raviart function by its side values and a Raviart-Thomas field by its outward fluxes.
struct SidePair {
  SideField values;
  SideField fluxes;
};

/// The function that equals `means`, at [channel * mesh.size() + triangle], on each triangle; and no flux.
SidePair piecewise_constant_pair(const mesh::IsoscelesMesh& mesh, const runtime::Array<float>& means,
                                 int channels);

}  // namespace tvdenoise::fem
