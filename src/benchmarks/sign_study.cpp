#include "benchmarks/sign_study.hpp"

#include <utility>

#include "benchmarks/level_solver.hpp"
#include "mesh/graded_grid.hpp"

namespace tvdenoise::benchmarks {
namespace {

/// The origin is a node, so g is constant on each interval. The minimiser is u = height * g.
fem::RofProblem discretise_sign(const std::vector<double>& grid, double alpha, double height,
                                double epsilon) {
  const int last = static_cast<int>(grid.size()) - 1;
  fem::RofProblem problem{fem::Space(grid), {}, alpha, epsilon, {{0, -height}, {last, height}}};
  for (int left = 0; left < last; ++left) problem.data.push_back(grid[left] < 0 ? -1 : 1);
  return problem;
}

void measure_sign_errors(const fem::RofProblem& problem, double height, std::span<const double> u,
                         Level& level) {
  double projected = 0;
  double remainder = 0;
  for (int t = 0; t < problem.space.cell_count(); ++t) {
    const fem::Cell& cell = problem.space.cells[t];
    projected += cell.measure * std::pow(height * problem.data[t] - problem.space.mean(cell, u), 2);
    remainder += cell.measure * problem.space.variance(cell, u);
  }
  level.projected_error = std::sqrt(projected);
  level.l2_error = std::sqrt(projected + remainder);
}

/// Node 2 j of the next grid is node j of this one. Copying the outer neighbour keeps the jump sharp.
std::vector<double> on_doubled_grid(const std::vector<double>& u) {
  std::vector<double> finer(2 * u.size() - 1);
  for (std::size_t j = 0; j < finer.size(); ++j) finer[j] = u[j < u.size() ? j / 2 : (j + 1) / 2];
  return finer;
}

}  // namespace

StudyResult run_sign_study(const Study& study, const StudyObserver& observer) {
  constexpr int kVerticesToShow = 17;
  const double height = 1 - 1 / (2 * study.alpha);
  StudyResult result;
  solvers::Iterate start;
  for (int half = 2; half == 2 || half <= (study.max_vertices - 1) / 2; half *= 2) {
    const std::vector<double> grid = mesh::graded_grid(half, study.beta);
    Level level;
    level.cells = 2 * half;
    level.vertices = level.cells + 1;
    level.h = 1.0 / level.vertices;
    level.h_min = grid[half + 1];
    level.h_max = grid[1] - grid[0];

    const fem::RofProblem problem = discretise_sign(grid, study.alpha, height, std::pow(level.h, study.beta));
    const double flow_tolerance = (study.beta == 1 ? level.h : std::pow(level.h, study.beta + 1)) / 20;
    solvers::Iterate solution = LevelSolver{study, observer, level, flow_tolerance}.solve(problem, start);
    measure_sign_errors(problem, height, solution.u, level);
    observer.record(level, result);

    start.u = on_doubled_grid(solution.u);
    start.p.clear();
    for (const mesh::Point p : solution.p) start.p.insert(start.p.end(), 2, p);
    if (level.vertices > kVerticesToShow) continue;
    result.grid = grid;
    result.u = std::move(solution.u);
  }
  return result;
}

}  // namespace tvdenoise::benchmarks
