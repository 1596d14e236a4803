#pragma once

#include "runtime/lanes.hpp"
#include "solvers/splitting/voxel/voxel_kernels.hpp"

// The two kinds of tetrahedron in their own coordinates; see Geometry.

namespace tvdenoise::solvers::voxel {
namespace {

using namespace runtime;  // lanes.hpp

/// Stands in for a length of 0, and can be squared.
constexpr float kLeastLength = 1e-18F;
constexpr float kLeastSquare = kLeastLength * kLeastLength;

/// In the order of FaceOffsets.
struct Faces {
  Floats face[4];
};

struct Spatial {
  Floats axis[kAxes];
};

template <class Number>
inline Faces for_faces(Number number) {
  return {{number(0), number(1), number(2), number(3)}};
}

inline Floats total(const Faces& faces) {
  return (faces.face[0] + faces.face[1]) + (faces.face[2] + faces.face[3]);
}

inline Floats total(const Spatial& vector) {
  return vector.axis[0] + vector.axis[1] + vector.axis[2];
}

inline Floats dot(const Spatial& a, const Spatial& b) {
  return a.axis[0] * b.axis[0] + a.axis[1] * b.axis[1] + a.axis[2] * b.axis[2];
}

inline Spatial operator*(const Spatial& vector, Floats factor) {
  return {{vector.axis[0] * factor, vector.axis[1] * factor, vector.axis[2] * factor}};
}

inline Spatial operator*(const Spatial& a, const Spatial& b) {
  return {{a.axis[0] * b.axis[0], a.axis[1] * b.axis[1], a.axis[2] * b.axis[2]}};
}

inline Spatial scaled(const Spatial& vector, const float* by_axis, float factor = 1) {
  return {{vector.axis[0] * (factor * by_axis[0]), vector.axis[1] * (factor * by_axis[1]),
           vector.axis[2] * (factor * by_axis[2])}};
}

inline Spatial corner_differences(const Faces& u) {
  return {{u.face[3] - u.face[0], u.face[3] - u.face[1], u.face[3] - u.face[2]}};
}

inline Faces corner_fluxes(const Spatial& p, Floats mean) {
  return {
      {mean - p.axis[0], mean - p.axis[1], mean - p.axis[2], (mean + p.axis[0]) + (p.axis[1] + p.axis[2])}};
}

inline Spatial centre_differences(const Faces& u) {
  const Floats near = u.face[1] - u.face[0];
  const Floats far = u.face[3] - u.face[2];
  return {{(u.face[2] + u.face[3]) - (u.face[0] + u.face[1]), near + far, near - far}};
}

inline Faces centre_fluxes(const Spatial& p, Floats mean) {
  const Floats near = mean - p.axis[0];
  const Floats far = mean + p.axis[0];
  const Floats both = p.axis[1] + p.axis[2];
  const Floats either = p.axis[1] - p.axis[2];
  return {{near - both, near + both, far - either, far + either}};
}

struct Corner {
  static constexpr float kVolume = kCornerVolume;
  const Geometry& geometry;

  [[nodiscard]] float stiffness(int i) const { return geometry.corner_stiffness[i]; }

  [[nodiscard]] Spatial gradient(const Faces& values) const {
    const Spatial d = corner_differences(values);
    const auto along = [&](const float* axis) {
      return axis[0] * d.axis[0] + axis[1] * d.axis[1] + axis[2] * d.axis[2];
    };
    return {{along(geometry.corner_axes[0]), along(geometry.corner_axes[1]), along(geometry.corner_axes[2])}};
  }

  [[nodiscard]] Faces fluxes(const Spatial& p, Floats mean) const {
    const auto& axes = geometry.corner_axes;
    const auto across = [&](int j) {
      return axes[0][j] * p.axis[0] + axes[1][j] * p.axis[1] + axes[2][j] * p.axis[2];
    };
    return corner_fluxes({{across(0), across(1), across(2)}}, mean);
  }

  /// e, and the P that belongs to some outward fluxes, along the voxel's own axes.
  [[nodiscard]] Spatial plain_gradient(const Faces& values) const {
    return scaled(corner_differences(values), geometry.inverse_spacing);
  }
  [[nodiscard]] Spatial plain_dual(const Faces& outflow) const {
    const Floats mean = 0.25F * total(outflow);
    return scaled({{mean - outflow.face[0], mean - outflow.face[1], mean - outflow.face[2]}},
                  geometry.spacing);
  }
};

struct Centre {
  static constexpr float kVolume = kCentreVolume;
  const Geometry& geometry;

  [[nodiscard]] float stiffness(int i) const { return geometry.centre_stiffness[i]; }
  [[nodiscard]] Spatial gradient(const Faces& values) const {
    return scaled(centre_differences(values), geometry.inverse_spacing);
  }
  [[nodiscard]] Faces fluxes(const Spatial& p, Floats mean) const {
    return centre_fluxes(scaled(p, geometry.inverse_spacing), mean);
  }

  [[nodiscard]] Spatial plain_gradient(const Faces& values) const { return gradient(values); }
  [[nodiscard]] Spatial plain_dual(const Faces& outflow) const {
    return scaled(centre_differences(outflow), geometry.spacing, 0.25F);
  }
};

}  // namespace
}  // namespace tvdenoise::solvers::voxel
