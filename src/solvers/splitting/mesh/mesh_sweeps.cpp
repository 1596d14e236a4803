#include "solvers/splitting/mesh/mesh_sweeps.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <span>

#include "runtime/instruction_set.hpp"
#include "solvers/splitting/steps.hpp"
#include "solvers/splitting/turn_plan.hpp"

namespace tvdenoise::solvers {
namespace {

/// A side has the step of a pixel-mesh triangle whose leg is this share of its length.
constexpr float kLegPerSide = 0.93F;
/// A new step takes a pass over all sides. Holding it for this many sweeps leaves no more error.
constexpr int kSweepsPerStep = 4;

/// Gauss-Seidel over the runs: each triangle minimises its own part of the functional against the waves that
/// its neighbours sent last. Meanwhile the solution's values hold the waves u + Z F into each side's owner,
/// and its fluxes those out of it.
///
/// A side's impedance depends on its length alone, so both its triangles use the same. Then no turn adds to
/// the distance from the solution, whatever the mesh and the order.
class MeshSweeper {
 public:
  MeshSweeper(const IsoscelesProblem& problem, fem::SidePair& solution)
      : problem_(problem),
        mesh_(problem.mesh),
        inward_(solution.values),
        outward_(solution.fluxes),
        residuals_(problem.data.size()),
        changes_(mesh_.tiles.size()) {
    convert_all_sides(0, [](float& value, float& flux, float impedance) {
      const float drop = impedance * flux;
      flux = value - drop;
      value += drop;
    });
  }

  /// See Advance.
  double advance(int first_sweep, int sweeps, Measure measure) {
    const int last = first_sweep + sweeps - 1;
    for (int number = first_sweep; number <= last; ++number)
      sweep(number, number == last ? measure : Measure::none);
    return std::accumulate(changes_.begin(), changes_.end(), 0.0) /
           (problem_.total_area * problem_.model.channels);
  }

  /// Leaves on each side what the last of its two triangles made of it.
  void finish(int sweeps) {
    convert_all_sides(sweeps, [](float& in, float& out, float impedance) {
      const float flux = (in - out) * (0.5F / impedance);
      in = (in + out) / 2;
      out = flux;
    });
  }

 private:
  [[nodiscard]] float scale(int sweep) const {
    return step_scale(problem_.model, std::max(sweep, 0) / kSweepsPerStep * kSweepsPerStep + 1);
  }
  [[nodiscard]] float impedance(float length) const {
    return initial_impedance(alpha_, kLegPerSide * length);
  }
  [[nodiscard]] float impedance(float leg, int side) const {
    return impedance(side == 0 ? std::numbers::sqrt2_v<float> * leg : leg);
  }

  /// Calls `convert(first, second, argument)` on the two numbers of consecutive sides.
  template <class Convert>
  void convert_sides(int first_side, int count, float argument, Convert convert) {
    for (int c = 0; c < inward_.channels(); ++c) {
      float* first = inward_[c] + first_side;
      float* second = outward_[c] + first_side;
#pragma omp simd
      for (int k = 0; k < count; ++k) convert(first[k], second[k], argument);
    }
  }

  /// The argument is the impedance that the side has after so many sweeps.
  template <class Convert>
  void convert_all_sides(int sweeps, Convert convert) {
    for (const int turn : {0, 1}) {
      for_each_tile_of(turn, [&, factor = scale(sweeps - 1 + turn)](int tile) {
        runtime::vectorised([&] {
          for (const mesh::Run& run : mesh_.tiles[tile]) {
            for (int i = 0; i < 3; ++i) {
              if (run.owns[i])
                convert_sides(run.start[i], run.padded(), factor * impedance(run.leg, i), convert);
            }
          }
        });
      });
    }
    const float factor = scale(sweeps - 1);
    for (const mesh::BoundarySide& lone : mesh_.boundary) {
      if (lone.outward < 0) convert_sides(lone.side, 1, factor * impedance(lone.length), convert);
    }
  }

  template <class Visit>
  void for_each_tile_of(int turn, Visit visit) const {
    const std::vector<int>& tiles = mesh_.turns[turn];
    runtime::parallel_for(static_cast<int>(tiles.size()), [&](int i) { visit(tiles[i]); });
  }

  /// The same values and fluxes, as waves for impedances that are `ratio` times as large.
  void rescale(int first_side, int end, float ratio) {
    convert_sides(first_side, end - first_side, (1 - ratio) / 2, [](float& in, float& out, float share) {
      const float step = share * (in - out);
      in -= step;
      out += step;
    });
  }

  /// In a sweep, the tiles of the first turn are the first to use the sides that they own, and the others the
  /// last. So each can take its own to the next step size while they are in the cache.
  void sweep(int number, Measure measure) {
    const float now = scale(number);
    const float since_last = now / scale(number - 1);
    const auto rescale_tile = [&](int tile, float ratio) {
      if (ratio != 1)
        runtime::vectorised([&] { rescale(mesh_.tile_sides[tile], mesh_.tile_sides[tile + 1], ratio); });
    };
    plan_sweep(number);
    for (const mesh::BoundarySide& lone : mesh_.boundary) {
      if (since_last != 1 && lone.outward < 0) rescale(lone.side, lone.side + 1, since_last);
    }
    for_each_tile_of(0, [&](int tile) {
      rescale_tile(tile, since_last);
      sweep_tile(tile, measure);
    });
    answer_at_boundary(now);
    for_each_tile_of(1, [&, until_next = scale(number + 1) / now](int tile) {
      sweep_tile(tile, measure);
      rescale_tile(tile, until_next);
    });
  }

  void plan_sweep(int number) {
    const float factor = scale(number);
    TriangleRun triangles = problem_.common;
    plans_.clear();
    for (const float leg : mesh_.legs) {
      triangles.area = leg * leg / 2;
      plans_.push_back(plan_turns(triangles, {factor * impedance(leg, 0), factor * impedance(leg, 1)},
                                  is_opening_sweep(number)));
    }
  }

  /// The small triangles go first, which leaves a seventh less error after eight sweeps.
  void sweep_tile(int tile, Measure measure) {
    const std::vector<mesh::Run>& runs = mesh_.tiles[tile];
    double change = 0;
    for (auto end = runs.end(); end != runs.begin();) {
      const auto begin = std::ranges::lower_bound(runs.begin(), end, (end - 1)->size, {}, &mesh::Run::size);
      for (const mesh::Run& run : std::span(begin, end)) change += sweep_run(run, measure);
      end = begin;
    }
    changes_[tile] = change;
  }

  float sweep_run(const mesh::Run& run, Measure measure) {
    TurnPlan plan = plans_[run.size];
    // What comes in through another's side is what its owner sent out. On a linked side, the answer takes
    // the place of the copy.
    fem::RunSides sent(mesh_, run, outward_);
    SideRun in, out;
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      float* inward = run.linked(i) ? sent(i) : inward_[0] + run.start[i];
      in.side[i] = run.owns[i] ? inward : sent(i);
      out.side[i] = run.owns[i] ? sent(i) : inward;
      in.stride[i] = out.stride[i] = sent.stride(i);
      in.outward[i] = out.outward[i] = run.outward(i);
      plan.keep[i] = run.owns[i] ? kDamping : 0;
    }
    const float change = kernels_.sweep(problem_.run(run), in, out, plan, {measure, &residuals_[run.first]});
    sent.store(inward_);
    return change;
  }

  /// The boundary takes the turn of a missing triangle, whose flux or value is the prescribed one.
  void answer_at_boundary(float factor) {
    const bool flux_given = problem_.boundary == IsoscelesProblem::Boundary::flux;
    const float* given = problem_.boundary_data.data();
    for (int c = 0; c < problem_.model.channels; ++c) {
      for (const mesh::BoundarySide& lone : mesh_.boundary) {
        const float sent = (lone.outward > 0 ? outward_ : inward_)[c][lone.side];
        (lone.outward > 0 ? inward_ : outward_)[c][lone.side] =
            flux_given ? sent + 2 * factor * impedance(lone.length) * *given : 2 * *given - sent;
        ++given;
      }
    }
  }

  const IsoscelesProblem& problem_;
  const mesh::IsoscelesMesh& mesh_;
  fem::SideField& inward_;
  fem::SideField& outward_;
  const Kernels& kernels_ = kernels();
  float alpha_ = static_cast<float>(problem_.model.weakest_alpha());
  runtime::Array<float> residuals_;
  std::vector<double> changes_;
  std::vector<TurnPlan> plans_;  // for each of the mesh's legs
};

}  // namespace

SolveOutcome sweep_mesh(const IsoscelesProblem& problem, fem::SidePair& solution, const SweepRule& rule) {
  MeshSweeper sweeper(problem, solution);
  const SolveOutcome outcome = iterate(problem.model, rule, std::bind_front(&MeshSweeper::advance, &sweeper));
  sweeper.finish(outcome.iterations);
  problem.impose_boundary(solution);
  return outcome;
}

}  // namespace tvdenoise::solvers
