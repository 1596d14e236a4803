#pragma once

#include <array>
#include <cstddef>

#include "mesh/isosceles_mesh.hpp"
#include "runtime/arena.hpp"

namespace tvdenoise::fem {

/// A number for each side of an IsoscelesMesh, in one channel or three.
class SideField {
 public:
  static constexpr int kMostChannels = 3;

  SideField() = default;
  /// Uninitialised.
  SideField(const mesh::IsoscelesMesh& mesh, int channels);

  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] std::ptrdiff_t stride() const { return stride_; }
  float* operator[](int channel) { return numbers_.data() + channel * stride_; }
  const float* operator[](int channel) const { return numbers_.data() + channel * stride_; }

 private:
  int channels_ = 0;
  std::ptrdiff_t stride_ = 0;
  runtime::Array<float> numbers_;
};

/// A Crouzeix-Raviart function by its side values and a Raviart-Thomas field by its fluxes.
struct SidePair {
  SideField values;
  SideField fluxes;
};

/// `copies[c * Run::kLongest + k] = from[c * stride + indices[k]]`, for one line or three, and a multiple of
/// Run::kPadding.
void gather(const float* from, int lines, std::ptrdiff_t stride, const std::int32_t* indices, int count,
            float* copies);
/// The reverse. Of equal indices the first counts, so a run's padding does not.
void scatter(const float* copies, const std::int32_t* indices, int count, SideField& to);

/// A field on the sides of one run, in the order of its triangles. `Field` is SideField, const or not.
template <class Field>
class RunSides {
 public:
  RunSides(const mesh::IsoscelesMesh& mesh, const mesh::Run& run, Field& field)
      : links_(mesh.links.data()), run_(run), field_(field) {
    for_each_copy([&](const std::int32_t* links, float* copies) {
      gather(field[0], field.channels(), field.stride(), links, run.padded(), copies);
    });
  }

  /// With the run's padding.
  auto* operator()(int side, int channel = 0) {
    return (run_.linked(side) ? copies_[side].data() : field_[0] + run_.start[side]) + channel * stride(side);
  }
  /// From one channel to the next.
  [[nodiscard]] std::ptrdiff_t stride(int side) const {
    return run_.linked(side) ? mesh::Run::kLongest : field_.stride();
  }

  /// Consecutive sides are changed in place. This writes the linked ones, to the same field or another.
  void store(SideField& target) {
    for_each_copy(
        [&](const std::int32_t* links, float* copies) { scatter(copies, links, run_.padded(), target); });
  }

 private:
  template <class Visit>
  void for_each_copy(Visit visit) {
    for (int side = 0; side < 3; ++side) {
      if (run_.linked(side)) visit(links_ + run_.start[side], copies_[side].data());
    }
  }

  alignas(64) std::array<std::array<float, SideField::kMostChannels * mesh::Run::kLongest>, 3> copies_;
  const std::int32_t* links_;
  const mesh::Run& run_;
  Field& field_;
};

/// Side values that average `means`, given at [channel * mesh.extent.triangles + triangle]; and no flux.
SidePair averaged_pair(const mesh::IsoscelesMesh& mesh, const runtime::Array<float>& means, int channels);

}  // namespace tvdenoise::fem
