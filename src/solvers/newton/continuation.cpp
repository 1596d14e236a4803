#include "solvers/newton/continuation.hpp"

#include <algorithm>
#include <utility>

#include "solvers/newton/newton.hpp"

namespace tvdenoise::solvers {
namespace {

CertifiedSolution certify_iterate(const mesh::Triangulation& mesh, const fem::RofProblem& problem,
                                  const Iterate& x) {
  fem::RaviartThomas z = reconstruct_dual(mesh, problem, x.u, x.p);
  double longest = 1;
  for (int t = 0; t < mesh.triangle_count(); ++t)
    longest = std::max(longest, norm(z.restrict_to(mesh, t).mean));
  for (double& flux : z.fluxes) flux /= longest;
  const double gap = problem.energy(x.u) - dual_energy(mesh, problem, z);
  return {x.u, std::move(z), std::sqrt(2 * std::max(gap, 0.0) / problem.alpha), 0, 0};
}

/// A problem that is solved again and again, each time with a tenth of the epsilon.
class RegularisedStages {
 public:
  explicit RegularisedStages(const fem::RofProblem& problem)
      : problem_(problem), area_(problem.space.measure()) {
    problem_.epsilon = std::min(problem.alpha, 1 / std::sqrt(area_));
    x.p.resize(problem.space.cells.size());
    problem.impose_dirichlet(x.u);
  }

  void solve_next(const DescentLimits& stopping) {
    constexpr double kReduction = 0.1;
    problem_.epsilon *= kReduction;
    // The regularisation leaves a gap of up to epsilon times the area; the solve must leave far less.
    const double tolerance = 1e-3 * std::sqrt(problem_.epsilon * area_ / problem_.alpha);
    const int before = x.iterations;
    x = minimise_by_newton(problem_, {tolerance, stopping.max_iterations - before, stopping.keep_going},
                           std::move(x));
    x.iterations += before;
  }

  [[nodiscard]] double epsilon() const { return problem_.epsilon; }

  Iterate x;  ///< Its iterations are those of all stages.

 private:
  fem::RofProblem problem_;
  double area_;
};

}  // namespace

CertifiedSolution minimise_by_continuation(const mesh::Triangulation& mesh, const fem::RofProblem& problem,
                                           const DescentLimits& stopping) {
  constexpr int kFruitlessStages = 3;
  RegularisedStages stages(problem);
  CertifiedSolution best = certify_iterate(mesh, problem, stages.x);
  for (int fruitless = 0; fruitless < kFruitlessStages && best.error_bound > stopping.tolerance &&
                          stages.x.iterations < stopping.max_iterations;) {
    stages.solve_next(stopping);
    CertifiedSolution next = certify_iterate(mesh, problem, stages.x);
    if (next.error_bound < best.error_bound) {
      best = std::move(next);
      best.epsilon = stages.epsilon();
      fruitless = 0;
    } else {
      ++fruitless;
    }
  }
  best.iterations = stages.x.iterations;
  return best;
}

Iterate minimise_down_to(const fem::RofProblem& problem, double epsilon, const DescentLimits& stopping) {
  RegularisedStages stages(problem);
  do {
    stages.solve_next(stopping);
  } while (epsilon > 0 && stages.epsilon() > epsilon && stages.x.iterations < stopping.max_iterations);
  return std::move(stages.x);
}

}  // namespace tvdenoise::solvers
