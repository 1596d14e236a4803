// Built once for each instruction set, with TVDENOISE_LANES and TVDENOISE_KERNELS (the table's name) set.

#include "solvers/splitting/kernels.hpp"
#include "solvers/splitting/kernels/turn.hpp"

namespace tvdenoise::solvers {
namespace {

enum class Sweep { opening, plain, damped };

// A kernel that stores copies its structs, so that stores cannot alias them. It goes member by member: a copy
// of the whole would wait for the caller's narrower stores.

SideRun copy_of(const SideRun& run) {
  return {{run.side[0], run.side[1], run.side[2]},
          {run.stride[0], run.stride[1], run.stride[2]},
          {run.outward[0], run.outward[1], run.outward[2]}};
}

TriangleRun copy_of(const TriangleRun& run) {
  return {run.count, run.channels, run.area,  run.radius,
          run.data,  run.stride,   run.alpha, {run.share[0], run.share[1], run.share[2]}};
}

template <int Channels, Sweep Kind, bool Measures>
[[gnu::flatten]] float sweep_run(const TriangleRun& given_run, const SideRun& given_in,
                                 const SideRun& given_out, const TurnPlan& plan, Residuals residuals) {
  const TriangleRun run = copy_of(given_run);
  const SideRun in = copy_of(given_in), out = copy_of(given_out);
  const Turns<Channels> turns(plan);
  const float keep[] = {plan.keep[0], plan.keep[1], plan.keep[2]};
  const float* before =
      residuals.measure == Measure::again ? residuals.values : run.data;  // else any will do
  Floats change{};
  turns.template take<Kind == Sweep::opening>(run, in, [&](int t, int c, const Turn& turn) {
    Sides waves = less(load_sides(in, c, t), turns.channel(c).drop, turn);
    if constexpr (Kind == Sweep::damped) {
      const Sides old = load_sides(out, c, t);
      waves = for_sides([&](int i) { return waves.side[i] + keep[i] * (old.side[i] - waves.side[i]); });
    }
    store_sides(out, c, t, waves);
    if constexpr (Measures) {
      const Floats now = added(turns.channel(c).residual, all(-0.0F), turn);
      const Floats moved = now - load(before + c * run.stride + t);
      store(residuals.values + c * run.stride + t, now);
      change += within(t, run.count) ? run.share[c] * moved * moved : Floats{};
    }
  });
  return Measures ? run.area * sum(change) : 0;
}

template <int Channels>
[[gnu::flatten]] void settle_run(const TriangleRun& given_run, const SideRun& given_in,
                                 const SideRun& given_earlier, const TurnPlan& plan) {
  const TriangleRun run = copy_of(given_run);
  const SideRun in = copy_of(given_in), earlier = copy_of(given_earlier);
  const Turns<Channels> turns(plan);
  const SideSteps admittance{1 / plan.impedance.base, 1 / plan.impedance.leg};
  turns.template take<false>(run, in, [&](int t, int c, const Turn& turn) {
    const Sides waves = load_sides(in, c, t);
    // The neighbour's Z F is half of (earlier - in), and this triangle's half of the drop.
    const Sides sums = less(load_sides(earlier, c, t), turns.channel(c).drop, turn);
    const Sides rise = for_sides([&](int i) { return 0.25F * (sums.side[i] - waves.side[i]); });
    store_sides(earlier, c, t, for_sides([&](int i) { return waves.side[i] + rise.side[i]; }));
    store_sides(in, c, t,
                for_sides([&](int i) { return (i == 0 ? admittance.base : admittance.leg) * rise.side[i]; }));
  });
}

template <int Channels>
[[gnu::flatten]] void repair_run(const TriangleRun& given_run, const SideRun& given_fluxes) {
  const TriangleRun run = copy_of(given_run);
  const SideRun fluxes = copy_of(given_fluxes);
  constexpr float kOverRelaxation = 1.4F;  // lands inside the ball, so that few rounds finish the job
  in_vector_groups<Channels == 1 ? 4 : 2>(run.count, [&]<int Vectors>(int first) {
    Planar dual[Vectors][Channels];
    Floats push[Vectors];
    unrolled<Vectors>([&](int v) {
      Floats squared = all(kTiny);
      unrolled<Channels>([&](int c) {
        dual[v][c] = dual_vector(outward(fluxes, load_sides(fluxes, c, first + v * kLanes)));
        squared = squared + dual[v][c].first * dual[v][c].first + dual[v][c].second * dual[v][c].second;
      });
      push[v] = rough_inverse_root(squared);
    });
    unrolled<Vectors>([&](int v) {
      const Floats surplus = max(1 - load(run.radius + first + v * kLanes) * push[v], Floats{});
      push[v] = min(kOverRelaxation * surplus, 0.5F + 0.5F * surplus);
    });
    unrolled<Vectors>([&](int v) {
      unrolled<Channels>([&](int c) {
        const int t = first + v * kLanes;
        const Planar step{push[v] * dual[v][c].first, push[v] * dual[v][c].second};
        const Sides flux = load_sides(fluxes, c, t);
        store_sides(fluxes, c, t,
                    {{flux.side[0] + (2 * fluxes.outward[0]) * step.second,
                      flux.side[1] - fluxes.outward[1] * (step.second + step.first),
                      flux.side[2] - fluxes.outward[2] * (step.second - step.first)}});
      });
    });
  });
}

template <int Channels>
[[gnu::flatten]] RunSums measure_run(const TriangleRun& run, const SideRun& values, const SideRun& fluxes) {
  Floats slack{}, variation{}, residual{}, dual_data{}, overshoot{};
  const auto add = [&](int t, auto counted) {
    const Floats radius = load(run.radius + t);
    Floats gradient_squared = all(-0.0F), dual_squared = all(-0.0F), pairing = all(-0.0F);
    for (int c = 0; c < Channels; ++c) {
      const Sides value = load_sides(values, c, t);
      const Sides flux = outward(fluxes, load_sides(fluxes, c, t));
      const Planar e = differences(value);
      const Planar dual = dual_vector(flux);
      gradient_squared += dot(e, e);
      dual_squared += dot(dual, dual);
      pairing += dot(e, dual);
      const Floats y = total(flux) * (1 / (run.alpha * run.share[c] * run.area));
      const Floats miss = mean(value) - data_of(run, c, t) - y;
      residual += counted(run.share[c] * miss * miss);
      dual_data += counted(run.share[c] * y * y);
    }
    const Floats local_variation = radius * root(gradient_squared);
    variation += counted(local_variation);
    slack += counted(local_variation - pairing);
    overshoot = max(overshoot, counted(dual_squared / (radius * radius)));
  };
  int t = 0;
  for (; t + kLanes <= run.count; t += kLanes) add(t, [](Floats term) { return term; });
  if (t < run.count) add(t, [&](Floats term) { return within(t, run.count) ? term : Floats{}; });
  return {sum(slack), sum(variation), run.area * sum(residual), run.area * sum(dual_data),
          largest(root(overshoot))};
}

float sweep(const TriangleRun& run, const SideRun& in, const SideRun& out, const TurnPlan& plan,
            Residuals residuals) {
  const auto with = [&]<Sweep Kind, bool Measures> {
    return (run.channels == 1 ? sweep_run<1, Kind, Measures> : sweep_run<3, Kind, Measures>)(run, in, out,
                                                                                             plan, residuals);
  };
  if (residuals.measure != Measure::none)
    return plan.opening ? with.operator()<Sweep::opening, true>() : with.operator()<Sweep::damped, true>();
  if (plan.opening) return with.operator()<Sweep::opening, false>();
  const bool keeps = plan.keep[0] != 0 || plan.keep[1] != 0 || plan.keep[2] != 0;
  return keeps ? with.operator()<Sweep::damped, false>() : with.operator()<Sweep::plain, false>();
}

void settle(const TriangleRun& run, const SideRun& in, const SideRun& earlier, const TurnPlan& plan) {
  (run.channels == 1 ? settle_run<1> : settle_run<3>)(run, in, earlier, plan);
}

void repair(const TriangleRun& run, const SideRun& fluxes) {
  (run.channels == 1 ? repair_run<1> : repair_run<3>)(run, fluxes);
}

RunSums measure(const TriangleRun& run, const SideRun& values, const SideRun& fluxes) {
  return (run.channels == 1 ? measure_run<1> : measure_run<3>)(run, values, fluxes);
}

}  // namespace

const Kernels TVDENOISE_KERNELS{sweep, settle, repair, measure};

}  // namespace tvdenoise::solvers
