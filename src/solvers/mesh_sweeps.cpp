#include "solvers/mesh_sweeps.hpp"

#include <numeric>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::solvers {
double tune(const char* name, double value);
namespace {

/// A wave of this times F from beyond the boundary, at this impedance, forces the flux F whatever the value.
constexpr float kForcingImpedance = 1e15F;

/// Gauss-Seidel over the colours: each triangle minimises its own part of the functional against the waves
/// that its neighbours sent last. The solution's values hold the outgoing waves meanwhile.
class MeshSweeper {
 public:
  MeshSweeper(const MeshProblem& problem, fem::SidePair& solution)
      : problem_(problem),
        mesh_(problem.mesh),
        waves_(solution.values),
        fluxes_(solution.fluxes),
        impedance_(mesh_.size()),
        across_impedance_(mesh_.across.size()),
        means_(problem.data.size()) {
    for (int colour = 0; colour < mesh::IsoscelesMesh::kColours; ++colour) {
      runs_[colour] = split_into_runs({mesh_.colour_begin[colour], mesh_.colour_begin[colour + 1]});
    }
    for_each_run([&](mesh::Range run) { start_waves(run); });
    for_each_run([&](mesh::Range run) { look_across(run); });
  }

  /// Returns the mean squared change of Pi_h u.
  double advance(int first_sweep, int sweeps, bool measures) {
    static const float kRelaxation = tune("MTHETA", 0.95F);
    double change = 0;
    for (int sweep = first_sweep; sweep < first_sweep + sweeps; ++sweep) {
      const MeshStep step{scale(sweep), scale(sweep + 1), kRelaxation, (float)tune("KAP", 0.5)};
      send_boundary_waves(step.scale);
      const bool last = sweep == first_sweep + sweeps - 1;
      for (const auto& runs : runs_) change += sweep_colour(runs, step, measures && last);
    }
    if (total_area_ == 0) total_area_ = std::reduce(problem_.area.begin(), problem_.area.end(), 0.0);
    return change / (total_area_ * problem_.model.channels);
  }

  /// Turns the two waves of each side into the value and the flux at which they meet.
  void finish(int sweep) {
    const float now = scale(sweep);
    send_boundary_waves(now);
    for_each_slot([&](int c, int slot, int t) {
      fluxes_[c][slot] = (waves_[c][mesh_.across[slot]] - waves_[c][slot]) /
                         (now * (impedance_[t] + across_impedance_[slot]));
    });
    for_each_slot([&](int c, int slot, int t) { waves_[c][slot] += now * impedance_[t] * fluxes_[c][slot]; });
  }

 private:
  [[nodiscard]] float scale(int sweep) const { return step_scale(problem_.model.alpha, sweep); }

  template <class Task>
  void for_each_run(Task task) const {
    const auto runs = split_into_runs({0, mesh_.size()});
    runtime::parallel_for(static_cast<int>(runs.size()),
                          [&](int i) { runtime::vectorised([&] { task(runs[i]); }); });
  }

  template <class Task>
  void for_each_slot_of(mesh::Range run, Task task) const {
    for (int c = 0; c < problem_.model.channels; ++c) {
      for (int side = 0; side < 3; ++side) {
        const int first_slot = mesh_.slot(0, side);
#pragma omp simd
        for (int t = run.begin; t < run.end; ++t) task(c, first_slot + t, t);
      }
    }
  }

  template <class Task>
  void for_each_slot(Task task) const {
    for_each_run([&](mesh::Range run) { for_each_slot_of(run, task); });
  }

  void start_waves(mesh::Range run) {
    for (int t = run.begin; t < run.end; ++t) {
      impedance_[t] = initial_impedance(problem_.model, mesh_.leg[t] > 0 ? mesh_.leg[t] : 1);
    }
    for_each_slot_of(run,
                     [&](int c, int slot, int t) { waves_[c][slot] -= impedance_[t] * fluxes_[c][slot]; });
    for (int c = 0; c < problem_.model.channels; ++c) {
      std::fill_n(&means_[c * mesh_.size() + run.begin], run.end - run.begin, 0.0F);
    }
  }

  void look_across(mesh::Range run) {
    const float outside = problem_.boundary == MeshProblem::Boundary::flux ? kForcingImpedance : 0;
    for (int side = 0; side < 3; ++side) {
      for (int slot = mesh_.slot(run.begin, side); slot < mesh_.slot(run.end, side); ++slot) {
        const int across = mesh_.across[slot];
        across_impedance_[slot] = mesh_.is_outside(across) ? outside : impedance_[mesh_.triangle_of(across)];
      }
    }
  }

  void send_boundary_waves(float step) {
    const float factor = problem_.boundary == MeshProblem::Boundary::flux ? step * kForcingImpedance : 1;
    for (int c = 0; c < problem_.model.channels; ++c) {
      float* outside = waves_[c] + 3 * mesh_.size();
      for (int b = 0; b < static_cast<int>(mesh_.boundary.size()); ++b)
        outside[b] = factor * problem_.prescribed(c, b);
    }
  }

  double sweep_colour(const std::vector<mesh::Range>& runs, const MeshStep& step, bool measures) {
    std::vector<double> changes(runs.size());
    runtime::parallel_for(static_cast<int>(runs.size()), [&](int i) {
      const mesh::Range run = runs[i];
      Junctions junctions{waves_[0], {}, {}, &impedance_[run.begin], run.begin, mesh_.size()};
      for (int side = 0; side < 3; ++side) {
        junctions.across[side] = &mesh_.across[mesh_.slot(run.begin, side)];
        junctions.across_impedance[side] = &across_impedance_[mesh_.slot(run.begin, side)];
      }
      changes[i] = kernels_.sweep_mesh(problem_.run(run), junctions, problem_.side_run(waves_, run), step,
                                       measures ? &means_[run.begin] : nullptr);
    });
    return std::accumulate(changes.begin(), changes.end(), 0.0);
  }

  const MeshProblem& problem_;
  const mesh::IsoscelesMesh& mesh_;
  const Kernels& kernels_ = kernels();
  fem::SideField& waves_;
  fem::SideField& fluxes_;
  std::array<std::vector<mesh::Range>, mesh::IsoscelesMesh::kColours> runs_;
  runtime::Array<float> impedance_;
  runtime::Array<float> across_impedance_;
  runtime::Array<float> means_;
  double total_area_ = 0;
};

}  // namespace

SolveOutcome sweep_mesh(const MeshProblem& problem, fem::SidePair& solution, const StoppingRule& rule) {
  MeshSweeper sweeper(problem, solution);
  const SolveOutcome outcome =
      iterate(rule, std::bind_front(&MeshSweeper::advance, &sweeper));
  sweeper.finish(outcome.iterations);
  return outcome;
}

}  // namespace tvdenoise::solvers
