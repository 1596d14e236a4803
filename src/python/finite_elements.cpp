#include "python/finite_elements.hpp"

#include <sstream>

#include "api/finite_elements.hpp"
#include "python/interpreter_lock.hpp"
#include "python/members.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace tvdenoise::python {
namespace {

template <class Item>
void read_items(const py::dict& record, const char* name, std::vector<Item>& items) {
  if (record.contains(name)) items = items_of<Item>(record[name]);
}

/// Returns `solve(problem, options, unlocked)`, done without the interpreter lock but with an ear for Ctrl-C.
template <class Solve>
auto solve_unlocked(const py::dict& record, const py::object& boundary_value, Solve solve) {
  MeshProblem problem;
  read_items(record, "vertices", problem.vertices);
  read_items(record, "triangles", problem.triangles);
  read_items(record, "g", problem.g);
  read_member(record, "alpha", problem.alpha);
  AdaptiveOptions options;
  read_member(record, "tolerance", options.tolerance);
  read_member(record, "max_iterations", options.max_iterations);
  read_member(record, "max_vertices", options.max_vertices);
  read_member(record, "estimator", options.estimator);
  read_member(record, "bulk", options.bulk);
  Unlocked unlocked;
  if (!boundary_value.is_none()) {
    problem.boundary_value = [&](double x, double y) {
      return unlocked.with_lock([&] { return boundary_value(x, y).cast<std::optional<double>>(); });
    };
  }
  options.keep_going = [&] { return !unlocked.is_due() || unlocked.with_lock([] { return true; }); };
  return solve(problem, options, unlocked);
}

py::dict solution_record(const MeshSolution& solution) {
  return py::dict("side_values"_a = bytes_of(solution.side_values),
                  "dual_mean"_a = bytes_of(solution.dual_mean),
                  "dual_divergence"_a = bytes_of(solution.dual_divergence),
                  "indicators"_a = bytes_of(solution.indicators), "error_bound"_a = solution.error_bound,
                  "iterations"_a = solution.iterations, "converged"_a = solution.converged,
                  "tolerance_reached"_a = solution.tolerance_reached);
}

py::dict solve_given_mesh(const py::dict& record, const py::object& boundary_value) {
  const auto solve = [](const MeshProblem& problem, const MeshOptions& options, Unlocked&) {
    return solve_rof(problem, options);
  };
  return solution_record(solve_unlocked(record, boundary_value, solve));
}

/// `g` takes the bytes of points, and gives a contiguous array of as many doubles.
py::dict solve_one_level(const py::dict& record, const py::function& g, const py::object& boundary_value) {
  const auto solve = [&](const MeshProblem& problem, const AdaptiveOptions& options, Unlocked& unlocked) {
    const auto values_at = [&](std::span<const mesh::Point> points) {
      return unlocked.with_lock(
          [&] { return items_of<double>(g(bytes_of(std::vector(points.begin(), points.end())))); });
    };
    return api::solve_level(problem, values_at, options);
  };
  const AdaptiveLevel level = solve_unlocked(record, boundary_value, solve);
  return py::dict("vertices"_a = bytes_of(level.vertices), "triangles"_a = bytes_of(level.triangles),
                  "g"_a = bytes_of(level.g), "solution"_a = solution_record(level.solution),
                  "indicators"_a = bytes_of(level.indicators), "estimate"_a = level.estimate,
                  "marked"_a = bytes_of(level.marked));
}

py::dict refine_given_mesh(const py::dict& record) {
  const RefinedMesh fine =
      refine_mesh(items_of<std::array<double, 2>>(record["vertices"]),
                  items_of<std::array<int, 3>>(record["triangles"]), items_of<int>(record["marked"]));
  return py::dict("vertices"_a = bytes_of(fine.vertices), "triangles"_a = bytes_of(fine.triangles),
                  "parents"_a = bytes_of(fine.parents));
}

py::bytes level_as_vtu(const py::dict& record) {
  AdaptiveLevel level;
  read_items(record, "vertices", level.vertices);
  read_items(record, "triangles", level.triangles);
  read_items(record, "g", level.g);
  read_items(record, "indicators", level.indicators);
  read_items(record, "side_values", level.solution.side_values);
  read_items(record, "dual_mean", level.solution.dual_mean);
  std::ostringstream text;
  level.write_vtu(text);
  return text.str();
}

}  // namespace

void bind_finite_elements(py::module_& module) {
  module.def("solve_on_mesh", solve_given_mesh);
  module.def("solve_level", solve_one_level);
  module.def("refine_mesh", refine_given_mesh);
  module.def("level_as_vtu", level_as_vtu);
}

}  // namespace tvdenoise::python
