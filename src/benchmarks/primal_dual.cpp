#include "benchmarks/primal_dual.hpp"

#include "solvers/splitting/mesh/mesh_sweeps.hpp"

namespace tvdenoise::benchmarks {

PrimalDualResult solve_primal_dual(const mesh::Triangulation& triangulation, const std::vector<double>& means,
                                   double alpha, const std::vector<double>& dirichlet,
                                   const solvers::SweepRule& rule, const PrimalDualPair& start) {
  const mesh::ColouredTriangulation coloured = mesh::colour_triangulation(triangulation);
  const mesh::IsoscelesMesh& mesh = coloured.mesh;
  runtime::Array<float> data(mesh.extent.triangles, 0.0F);
  for (int t = 0; t < triangulation.triangle_count(); ++t)
    data[coloured.triangle_numbers[t]] = static_cast<float>(means[t]);
  solvers::IsoscelesProblem problem(mesh, solvers::Model{alpha}, std::move(data));
  if (!dirichlet.empty()) problem.boundary = solvers::IsoscelesProblem::Boundary::value;
  fem::SidePair solution = fem::averaged_pair(mesh, problem.data, 1);
  std::size_t place = 0;
  for (int side = 0; side < triangulation.side_count(); ++side) {
    const int owner = triangulation.side_triangles[side][0];
    const int local = triangulation.local_side(owner, side);
    const int number = coloured.side_numbers[side];
    if (!start.values.empty()) solution.values[0][number] = static_cast<float>(start.values[owner][local]);
    if (!start.outward_fluxes.empty())
      solution.fluxes[0][number] = static_cast<float>(start.outward_fluxes[owner][local]);
    if (!dirichlet.empty() && triangulation.on_boundary(side))
      problem.prescribed(0, place++) = static_cast<float>(dirichlet[side]);
  }

  PrimalDualResult result{{}, solvers::sweep_mesh(problem, solution, rule)};
  result.values.resize(triangulation.triangle_count());
  result.outward_fluxes.resize(triangulation.triangle_count());
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    for (int local = 0; local < 3; ++local) {
      const int side = triangulation.triangle_sides[t][local];
      const float flux = solution.fluxes[0][coloured.side_numbers[side]];
      result.values[t][local] = solution.values[0][coloured.side_numbers[side]];
      result.outward_fluxes[t][local] = triangulation.side_triangles[side][0] == t ? flux : -flux;
    }
  }
  return result;
}

}  // namespace tvdenoise::benchmarks
