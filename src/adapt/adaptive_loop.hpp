#pragma once

#include <concepts>

namespace tvdenoise::adapt {

/// A discretisation that can improve itself. It owns the mesh and the solution on it.
template <class Problem>
concept Refinable = requires(Problem problem) {
  problem.solve();
  // `mark` picks triangles from the indicators, and none once the mesh is final.
  { problem.mark(problem.estimate()).empty() } -> std::convertible_to<bool>;
  // `refine` also carries the solution over, as the next solve's start.
  problem.refine(problem.mark(problem.estimate()));
};

/// Solve, estimate, mark, refine, until nothing is marked. `observe(indicators, marked)` sees each round
/// while the problem still holds that round's mesh and solution.
template <Refinable Problem, class Observer>
void run_adaptive_loop(Problem& problem, Observer&& observe) {
  while (true) {
    problem.solve();
    const auto indicators = problem.estimate();
    const auto marked = problem.mark(indicators);
    observe(indicators, marked);
    if (marked.empty()) return;
    problem.refine(marked);
  }
}

}  // namespace tvdenoise::adapt
