// Built once for each instruction set, with TVDENOISE_LANES and TVDENOISE_KERNELS (the table's name) set.

#include "solvers/splitting/voxel/kernels/shrinkage.hpp"

namespace tvdenoise::solvers::voxel {
namespace {

/// One layer's numbers on the faces of one tetrahedron of each voxel in a run.
class FaceLines {
 public:
  FaceLines(const VoxelRun& run, float* layer, int tetrahedron)
      : stride_(run.face_stride), ahead_(run.later_run) {
    unrolled<4>([&](int f) { line_[f] = layer + run.faces->offset[tetrahedron][f]; });
  }

  [[nodiscard]] Faces load(int i, int c) const {
    return for_faces([&](int f) { return runtime::load(line_[f] + c * stride_ + i); });
  }

  /// Fetches the same faces of a later run: lines are too short for the processor to foresee. Once for a
  /// cache line is enough, and the corners cover the centre's. GCC drops the call unless it is inlined first.
  template <class Shape>
  [[gnu::always_inline]] void prefetch(int i, int c, int vector = 0) const {
    if (Shape::kVolume == kCentreVolume || vector * kLanes % kRunPadding != 0) return;
    for (const float* line : line_) __builtin_prefetch(line + c * stride_ + i + ahead_);
  }

  void store(int i, int c, const Faces& faces) const {
    unrolled<4>([&](int f) { runtime::store(line_[f] + c * stride_ + i, faces.face[f]); });
  }

 private:
  float* line_[4];
  std::ptrdiff_t stride_;
  std::ptrdiff_t ahead_;
};

/// Which faces of a tetrahedron it is the first to visit in a sweep. A stored flux is the one out of that.
struct Order {
  bool first_on_outer;  ///< The first three.
  bool first_on_inner;

  [[nodiscard]] bool first(int face) const { return face < kAxes ? first_on_outer : first_on_inner; }
  [[nodiscard]] float outward(int face) const { return first(face) ? 1 : -1; }
};

inline Faces outflow(const FaceLines& fluxes, Order order, int i, int c) {
  const Faces stored = fluxes.load(i, c);
  return for_faces([&](int f) { return order.outward(f) * stored.face[f]; });
}

/// Calls `body<Channels>(shape, tetrahedron, order)` for the corners and then the centre.
template <class CornerShape, class CentreShape, class Body>
void for_each_tetrahedron(const VoxelRun& run, CornerShape corner, CentreShape centre, Body body) {
  const auto with_channels = [&]<int Channels> {
    for (int k = 0; k < kCorners; ++k) body.template operator()<Channels>(corner, k, Order{run.red, true});
    body.template operator()<Channels>(centre, kCorners, Order{false, false});
  };
  run.channels == 1 ? with_channels.template operator()<1>() : with_channels.template operator()<3>();
}

template <class Body>
void for_each_tetrahedron(const VoxelRun& run, const Geometry& geometry, Body body) {
  if (geometry.cubic) return for_each_tetrahedron(run, CubeCorner{}, CubeCentre{}, body);
  for_each_tetrahedron(run, Corner{geometry}, Centre{geometry}, body);
}

template <int Channels>
constexpr int kTogether = Channels == 1 ? 2 : 1;

/// Calls `end(i, channel, waves, drop, residual)` with Z F on each face, which is the wave that came less the
/// new value, and with Pi_h u - g.
template <int Channels, class Shape, class End>
inline void take_turns(const Shape& shape, const VoxelRun& run, const FaceLines& waves, float impedance,
                       End end) {
  float gain[Channels];
  for (int c = 0; c < Channels; ++c) {
    const float pull = run.alpha * run.share[c] * Shape::kVolume * impedance;
    gain[c] = pull / (4 + pull);
  }
  in_vector_groups<kTogether<Channels>>(run.count, [&]<int Vectors>(int first) {
    shrink<Vectors, Channels>(
        shape, [&](int v, int c) { return waves.load(first + v * kLanes, c); },
        [&](int v) { return impedance * load(run.radius + first + v * kLanes) + kLeastLength; },
        [&](int v, int c, const Faces& in, Floats level, const auto& drop) {
          const int i = first + v * kLanes;
          waves.prefetch<Shape>(i, c, v);
          const Floats miss = level - load(run.data + c * run.data_stride + i);
          end(i, c, in, drop(gain[c] * load(run.presence + i) * miss), (1 - gain[c]) * miss);
        });
  });
}

// The structs are passed by value so that stores cannot alias them.

template <int Channels, bool Measures, class Shape>
[[gnu::flatten, gnu::noinline]] float sweep_run(const Shape shape, const VoxelRun run, int tetrahedron,
                                                Order order, VoxelStep step, Residuals residuals) {
  const FaceLines waves(run, run.values, tetrahedron);
  // A wave leaves with the impedance of the turn that it goes to.
  const float onward = 1 + step.next_impedance / step.impedance;
  const float outer_trip = order.first_on_outer ? 2 : onward;
  const float inner_trip = order.first_on_inner ? 2 : onward;
  const float* before =
      residuals.measure == Measure::again ? residuals.values : run.data;  // else any will do
  Floats change{};
  take_turns<Channels>(shape, run, waves, step.impedance,
                       [&](int i, int c, const Faces& in, const Faces& drop, Floats residual) {
                         waves.store(i, c, for_faces([&](int f) {
                                       return in.face[f] -
                                              (f < kAxes ? outer_trip : inner_trip) * drop.face[f];
                                     }));
                         if constexpr (Measures) {
                           const Floats moved = residual - load(before + c * run.data_stride + i);
                           store(residuals.values + c * run.data_stride + i, residual);
                           change += run.share[c] * load(run.presence + i) * moved * moved;
                         }
                       });
  return Measures ? sum(change) : 0;
}

float sweep_voxels(const VoxelRun& run, const Geometry& geometry, VoxelStep step, Residuals residuals) {
  float change = 0;
  for_each_tetrahedron(
      run, geometry, [&]<int Channels, class Shape>(Shape shape, int tetrahedron, Order order) {
        if constexpr (Shape::kVolume == kCentreVolume) {
          if (residuals.measure != Measure::none) {
            change = sweep_run<Channels, true>(shape, run, tetrahedron, order, step, residuals);
            return;
          }
        }
        sweep_run<Channels, false>(shape, run, tetrahedron, order, step, {});
      });
  return change;
}

/// The first tetrahedron on a face finds no flux, and leaves its own for the second to average.
template <int Channels, class Shape>
[[gnu::flatten, gnu::noinline]] void settle_run(const Shape shape, const VoxelRun run, int tetrahedron,
                                                Order order, float impedance) {
  const FaceLines waves(run, run.values, tetrahedron);
  const FaceLines fluxes(run, run.fluxes, tetrahedron);
  const float admittance = 1 / impedance;
  take_turns<Channels>(
      shape, run, waves, impedance,
      [&](int i, int c, const Faces& in, const Faces& drop, Floats /*residual*/) {
        fluxes.prefetch<Shape>(i, c);
        const Faces earlier = fluxes.load(i, c);
        const Faces flux = for_faces([&](int f) {
          return 0.5F * earlier.face[f] + (order.first(f) ? admittance : -admittance / 2) * drop.face[f];
        });
        fluxes.store(i, c, flux);
        waves.store(i, c, for_faces([&](int f) {
                      return in.face[f] + (order.first(f) ? -2 * impedance : impedance) * flux.face[f];
                    }));
      });
}

void settle_voxels(const VoxelRun& run, const Geometry& geometry, float impedance) {
  for_each_tetrahedron(run, geometry, [&]<int Channels>(auto shape, int tetrahedron, Order order) {
    settle_run<Channels>(shape, run, tetrahedron, order, impedance);
  });
}

/// Moves the fluxes towards the nearest admissible ones with the same sum.
template <int Channels, class Shape>
[[gnu::flatten, gnu::noinline]] void repair_run(const Shape shape, const VoxelRun run, int tetrahedron,
                                                Order order) {
  constexpr float kOverRelaxation = 1.4F;  // lands inside the ball, so that few rounds finish the job
  const FaceLines fluxes(run, run.fluxes, tetrahedron);
  in_vector_groups<kTogether<Channels>>(run.count, [&]<int Vectors>(int first) {
    shrink<Vectors, Channels>(
        shape, [&](int v, int c) { return outflow(fluxes, order, first + v * kLanes, c); },
        [&](int v) { return load(run.radius + first + v * kLanes) + kLeastLength; },
        [&](int v, int c, const Faces& flux, Floats level, const auto& nearest_with) {
          const int i = first + v * kLanes;
          fluxes.prefetch<Shape>(i, c, v);
          const Faces nearest = nearest_with(level);
          const Floats push = kOverRelaxation * load(run.presence + i);
          fluxes.store(i, c, for_faces([&](int f) {
                         return order.outward(f) * (flux.face[f] + push * (nearest.face[f] - flux.face[f]));
                       }));
        });
  });
}

void repair_voxels(const VoxelRun& run, const Geometry& geometry) {
  for_each_tetrahedron(run, geometry, [&]<int Channels>(auto shape, int tetrahedron, Order order) {
    repair_run<Channels>(shape, run, tetrahedron, order);
  });
}

struct LaneSums {
  Floats slack{}, variation{}, residual{}, dual_data{}, overshoot{};
};

template <int Channels, class Shape>
[[gnu::flatten, gnu::noinline]] void measure_run(const Shape shape, const VoxelRun run, int tetrahedron,
                                                 Order order, LaneSums& sums) {
  const FaceLines values(run, run.values, tetrahedron);
  const FaceLines fluxes(run, run.fluxes, tetrahedron);
  LaneSums own = sums;
  for (int i = 0; i < run.count; i += kLanes) {
    const Floats radius = load(run.radius + i);
    const Floats presence = load(run.presence + i);
    Floats gradient_squared = all(-0.0F), dual_squared = all(-0.0F), pairing = all(-0.0F);
    unrolled<Channels>([&](int c) {
      values.prefetch<Shape>(i, c);
      const Faces value = values.load(i, c);
      const Faces flux = outflow(fluxes, order, i, c);
      const Spatial e = shape.plain_gradient(value);
      const Spatial dual = shape.plain_dual(flux);
      gradient_squared += dot(e, e);
      dual_squared += dot(dual, dual);
      pairing += dot(e, dual);
      const Floats y = total(flux) * (1 / (run.alpha * run.share[c] * Shape::kVolume));
      const Floats miss = 0.25F * total(value) - load(run.data + c * run.data_stride + i) - y;
      const Floats weight = run.share[c] * Shape::kVolume * presence;
      own.residual += weight * miss * miss;
      own.dual_data += weight * y * y;
    });
    const Floats local_variation = radius * root(gradient_squared);
    own.variation += local_variation;
    own.slack += local_variation - presence * pairing;
    own.overshoot = max(own.overshoot, presence > 0 ? dual_squared / (radius * radius) : Floats{});
  }
  sums = own;
}

RunSums measure_voxels(const VoxelRun& run, const Geometry& geometry) {
  LaneSums sums;
  for_each_tetrahedron(run, Corner{geometry}, Centre{geometry},
                       [&]<int Channels>(auto shape, int tetrahedron, Order order) {
                         measure_run<Channels>(shape, run, tetrahedron, order, sums);
                       });
  return {sum(sums.slack), sum(sums.variation), sum(sums.residual), sum(sums.dual_data),
          largest(root(sums.overshoot))};
}

void voxel_means(const VoxelRun& run, int channel, float factor, float* means) {
  for (int k = 0; k < kTetrahedra; ++k) {
    const FaceLines values(run, run.values, k);
    const float share = factor * (k < kCorners ? kCornerVolume : kCentreVolume) / 4;
    for (int i = 0; i < run.count; i += kLanes) {
      if (k < kCorners) values.prefetch<Corner>(i, channel);
      store(means + i, (k == 0 ? Floats{} : load(means + i)) + share * total(values.load(i, channel)));
    }
  }
}

}  // namespace

const Kernels TVDENOISE_KERNELS{sweep_voxels, settle_voxels, repair_voxels, measure_voxels, voxel_means};

}  // namespace tvdenoise::solvers::voxel
