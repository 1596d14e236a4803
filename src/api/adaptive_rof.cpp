#include <map>
#include <string>
#include <utility>

#include "adapt/estimator.hpp"
#include "adapt/marking.hpp"
#include "api/finite_elements.hpp"
#include "fem/vtu.hpp"

namespace tvdenoise {
namespace api {
namespace {

/// The normalised problem for P1 elements. An end of a Dirichlet side for which the user has no value gets
/// the side's.
fem::RofProblem conforming_problem(const mesh::Triangulation& mesh, const MeshProblem& given,
                                   const SolvedMesh& solved) {
  std::map<int, double> fixed;
  for (const fem::FixedValue& side : solved.problem.dirichlet) {
    for (const int vertex : mesh.side_vertices[side.node]) fixed.try_emplace(vertex, side.value);
  }
  fem::RofProblem problem{
      fem::Space(mesh, fem::Element::p1), solved.problem.data, solved.problem.alpha, 0, {}};
  for (const auto& [vertex, of_side] : fixed) {
    const std::optional<double> value =
        given.boundary_value(mesh.vertices[vertex].x, mesh.vertices[vertex].y);
    if (value && !std::isfinite(*value))
      throw Error("the boundary value at vertex " + std::to_string(vertex) + " is not finite");
    problem.dirichlet.push_back(
        {vertex, value ? (*value - solved.range.offset) / solved.range.scale : of_side});
  }
  return problem;
}

/// The eta_T^2, in the user's units. A P1 solve that stops early only makes them larger.
std::vector<double> squared_gaps(const mesh::Triangulation& mesh, const MeshProblem& given,
                                 const SolvedMesh& solved, const AdaptiveOptions& options) {
  if (options.estimator == Estimator::jump) return solved.solution.indicators;
  const fem::RofProblem problem = conforming_problem(mesh, given, solved);
  const solvers::Iterate conforming = solvers::minimise_down_to(
      problem, solved.found.epsilon, {0, options.max_iterations, options.keep_going});
  std::vector<double> gaps = adapt::gap_indicators(mesh, problem, conforming.u, solved.found.z,
                                                   adapt::scaling_of(options.estimator));
  for (double& gap : gaps) gap *= solved.range.scale;
  return gaps;
}

}  // namespace

AdaptiveLevel solve_level(MeshProblem problem, const adapt::PointFunction& g,
                          const AdaptiveOptions& options) {
  if (!(options.bulk > 0 && options.bulk <= 1)) throw InvalidOption("bulk", "must be above 0 and at most 1");
  if (options.max_vertices < std::ssize(problem.vertices)) {
    throw InvalidOption("max_vertices",
                        "must be at least the first mesh's " + std::to_string(problem.vertices.size()));
  }
  const mesh::Triangulation mesh = checked_triangulation(problem.vertices, problem.triangles);
  adapt::SampledData data = adapt::sample_data(mesh, g);
  problem.g = std::move(data.means);
  SolvedMesh solved = solve_on_mesh(mesh, problem, options);
  adapt::ErrorEstimate estimate = adapt::estimate_error(squared_gaps(mesh, problem, solved, options),
                                                        data.squared_oscillations, problem.alpha);
  if (!std::isfinite(estimate.total)) throw Error("the squares of g exceed the range of doubles: rescale it");
  std::vector<int> marked = adapt::mark_bulk(estimate.indicators, options.bulk);
  if (std::ssize(refine_mesh(problem.vertices, problem.triangles, marked).vertices) > options.max_vertices)
    marked.clear();
  return {std::move(problem.vertices),
          std::move(problem.triangles),
          std::move(problem.g),
          std::move(solved.solution),
          std::move(estimate.indicators),
          estimate.total,
          std::move(marked)};
}

}  // namespace api

AdaptiveLevel adapt_rof(const AdaptiveProblem& problem, const AdaptiveOptions& options,
                        const std::function<void(const AdaptiveLevel&)>& on_level) {
  if (!problem.g) throw InvalidOption("g", "must be set to a function");
  const auto g = [&](std::span<const mesh::Point> points) {
    std::vector<double> values;
    for (const mesh::Point point : points) values.push_back(problem.g(point.x, point.y));
    return values;
  };
  for (RefinedMesh mesh{problem.vertices, problem.triangles, {}};;) {
    AdaptiveLevel level = api::solve_level(
        {mesh.vertices, mesh.triangles, {}, problem.alpha, problem.boundary_value}, g, options);
    if (on_level) on_level(level);
    if (level.marked.empty()) return level;
    mesh = refine_mesh(level.vertices, level.triangles, level.marked);
  }
}

void AdaptiveLevel::write_vtu(std::ostream& out) const {
  for (const std::size_t size :
       {g.size(), indicators.size(), solution.side_values.size(), solution.dual_mean.size()}) {
    if (size != triangles.size()) throw Error("the level's tables do not fit its triangles");
  }
  std::vector<double> side_values;
  std::vector<double> means;
  std::vector<mesh::Point> dual;
  for (std::size_t t = 0; t < triangles.size(); ++t) {
    side_values.insert(side_values.end(), solution.side_values[t].begin(), solution.side_values[t].end());
    means.push_back(fem::Affine{solution.side_values[t]}.mean());
    dual.push_back({solution.dual_mean[t][0], solution.dual_mean[t][1]});
  }
  fem::VtuGrid grid =
      fem::discontinuous_grid(api::checked_triangulation(vertices, triangles).vertices, triangles);
  grid.point_data.push_back(fem::field_from_side_values("u_h", 1, std::move(side_values)));
  add_solution_fields(grid, std::move(means), g, dual, indicators);
  fem::write_vtu(out, grid);
}

}  // namespace tvdenoise
