#pragma once

#include "solvers/splitting/voxel/kernels/tetrahedron.hpp"

// The u that minimises reach |e(u)| + |u - in|^2 / 2 is in - B' p, where
//   p_i = reach e_i(in) / (stiffness_i reach + m),   and m = |e(u)| is the least that keeps |p| <= reach.
// What an estimate of m misses turns p but never lengthens it, and acts on u in proportion to the impedance,
// which the schedule takes to 0.
//
// shrink() takes `Vectors` vectors of tetrahedra through each step together. For vector v and channel c it
// reads `in(v, c)` and `reach(v)`, and calls `end(v, c, in, the mean of in, drop)`, where `drop(mean)` gives
// B' p + mean. To read the faces twice is cheaper than to hold them.

namespace tvdenoise::solvers::voxel {
namespace {

inline Floats rough_root(Floats x) {
  return x * rough_inverse_root(x);
}

/// 1 / |p| is almost linear in m, so Newton's method from a lower bound takes few steps.
template <int Vectors, int Channels, class Shape, class In, class Reach, class End>
inline void shrink(const Shape& shape, In in, Reach reach, End end) {
  Spatial e[Vectors][Channels], flat[Vectors], power[Vectors], gain[Vectors], parts[Vectors];
  Floats m[Vectors];
  const auto try_m = [&](int v) {
    unrolled<kAxes>([&](int i) { gain[v].axis[i] = rough_inverse(flat[v].axis[i] + m[v]); });
    parts[v] = power[v] * gain[v] * gain[v];
  };
  unrolled<Vectors>([&](int v) {
    power[v] = {{all(kLeastSquare), all(kLeastSquare), all(kLeastSquare)}};
    unrolled<Channels>([&](int c) {
      e[v][c] = shape.gradient(in(v, c));
      unrolled<kAxes>([&](int i) { power[v].axis[i] += e[v][c].axis[i] * e[v][c].axis[i]; });
    });
  });
  const Floats stiffest = max(all(shape.stiffness(0)), max(all(shape.stiffness(1)), all(shape.stiffness(2))));
  unrolled<Vectors>([&](int v) {
    m[v] = max(rough_root(total(power[v])) - stiffest * reach(v), Floats{});
    unrolled<kAxes>([&](int i) {
      flat[v].axis[i] = shape.stiffness(i) * reach(v);
      m[v] = max(m[v], rough_root(power[v].axis[i]) - flat[v].axis[i]);
    });
  });
  unrolled<Vectors>(try_m);
  for (int step = 0; step < shape.geometry.newton_steps; ++step) {
    unrolled<Vectors>([&](int v) {
      const Floats squared = total(parts[v]) + kLeastLength;
      const Floats slope = dot(parts[v], gain[v]) + kLeastLength;
      m[v] = max(m[v] + (rough_root(squared) - 1) * (squared * rough_inverse(slope)), Floats{});
    });
    unrolled<Vectors>(try_m);
  }
  unrolled<Vectors>([&](int v) {
    gain[v] = gain[v] * (reach(v) * min(all(1), rough_inverse_root(total(parts[v]) + kLeastLength)));
  });
  unrolled<Vectors>([&](int v) {
    unrolled<Channels>([&](int c) {
      const Faces faces = in(v, c);
      end(v, c, faces, 0.25F * total(faces),
          [&](Floats mean) { return shape.fluxes(e[v][c] * gain[v], mean); });
    });
  });
}

/// The corner of a cube needs no change of axes: its stiffness is 4 along the diagonal, and 1 across it.
struct CubeCorner {
  static constexpr float kVolume = kCornerVolume;
};

/// With f the p that would make u flat, m is |f| - reach times a stiffness from 1 to 4. The estimate
/// (1 + the diagonal's share of |f|^2)^2 for that turns p by less than two degrees.
template <int Vectors, int Channels, class In, class Reach, class End>
inline void shrink(CubeCorner /*shape*/, In in, Reach reach, End end) {
  Floats diagonal[Vectors][Channels], squared[Vectors], along[Vectors], inverse[Vectors], cut[Vectors],
      scale[Vectors];
  const auto flat_squared = [&](int v) { return squared[v] - (5.0F / 16) * along[v]; };
  unrolled<Vectors>([&](int v) {
    squared[v] = all(kLeastSquare);
    along[v] = all(-0.0F);  // adding to this compiles to nothing
    unrolled<Channels>([&](int c) {
      const Spatial e = corner_differences(in(v, c));
      diagonal[v][c] = total(e);
      unrolled<kAxes>([&](int i) { squared[v] += e.axis[i] * e.axis[i]; });
      along[v] += diagonal[v][c] * diagonal[v][c];
    });
    inverse[v] = rough_inverse_root(flat_squared(v));
  });
  // p is in proportion to e - cut (1, 1, 1) (1, 1, 1)' e.
  unrolled<Vectors>([&](int v) {
    const Floats stiffness_root = 1 + (along[v] * (1.0F / 48)) * (inverse[v] * inverse[v]);
    const Floats excess = max(flat_squared(v) * inverse[v] - reach(v), Floats{});
    cut[v] = reach(v) * rough_inverse(4 * reach(v) + excess * (stiffness_root * stiffness_root));
  });
  unrolled<Vectors>([&](int v) {
    scale[v] = min(all(1), reach(v) * rough_inverse_root(squared[v] + cut[v] * along[v] * (3 * cut[v] - 2)));
  });
  unrolled<Vectors>([&](int v) {
    unrolled<Channels>([&](int c) {
      const Faces faces = in(v, c);
      end(v, c, faces, faces.face[3] - 0.25F * diagonal[v][c], [&](Floats mean) {
        const Spatial e = corner_differences(faces);
        const Floats shift = cut[v] * diagonal[v][c];
        const Floats outer = mean + scale[v] * shift;
        return Faces{{outer - scale[v] * e.axis[0], outer - scale[v] * e.axis[1],
                      outer - scale[v] * e.axis[2], mean + scale[v] * (diagonal[v][c] - 3 * shift)}};
      });
    });
  });
}

/// The centre of a cube is regular: its stiffness is 4 in every direction, and B' e is 4 times the faces less
/// their sum.
struct CubeCentre {
  static constexpr float kVolume = kCentreVolume;
};

template <int Vectors, int Channels, class In, class Reach, class End>
inline void shrink(CubeCentre /*shape*/, In in, Reach reach, End end) {
  Floats level[Vectors][Channels], scale[Vectors];
  unrolled<Vectors>([&](int v) {
    Floats squared = all(kLeastSquare);
    unrolled<Channels>([&](int c) {
      const Faces faces = in(v, c);
      level[v][c] = 0.25F * total(faces);
      unrolled<4>([&](int f) { squared += (faces.face[f] - level[v][c]) * (faces.face[f] - level[v][c]); });
    });
    scale[v] = rough_inverse_root(squared);
  });
  unrolled<Vectors>([&](int v) {
    scale[v] = min(all(1), 2 * reach(v) * scale[v]);
    unrolled<Channels>([&](int c) {
      const Faces faces = in(v, c);
      end(v, c, faces, level[v][c], [&](Floats mean) {
        return for_faces([&](int f) { return mean + scale[v] * (faces.face[f] - level[v][c]); });
      });
    });
  });
}

}  // namespace
}  // namespace tvdenoise::solvers::voxel
