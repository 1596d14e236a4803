#include "solvers/splitting/mesh/mesh_certificate.hpp"

#include "runtime/parallel.hpp"

namespace tvdenoise::solvers {

GapSums certify_on_mesh(const IsoscelesProblem& problem, fem::SidePair& solution, int tiles) {
  const mesh::IsoscelesMesh& mesh = problem.mesh;
  const Kernels& kernel = kernels();
  const auto repair = [&](int rounds) {
    for (int round = 0; round < rounds; ++round) {
      mesh.for_each_tile_in_turn([&](int tile) {
        for (const mesh::Run& run : mesh.tiles[tile]) {
          KernelSides fluxes(mesh, run, solution.fluxes);
          kernel.repair(problem.run(run), fluxes.sides());
          fluxes.store(solution.fluxes);
        }
      });
      problem.impose_boundary(solution);
    }
  };
  const auto measure = [&] {
    std::vector<GapSums> by_tile(tiles);
    runtime::parallel_for(tiles, [&](int tile) {
      for (const mesh::Run& run : mesh.tiles[tile]) {
        by_tile[tile] += kernel.measure(problem.run(run), KernelSides(mesh, run, solution.values).sides(),
                                        KernelSides(mesh, run, solution.fluxes).sides());
      }
    });
    GapSums sums;
    for (const GapSums& tile : by_tile) sums += tile;
    return sums;
  };
  return repair_and_measure(true, [&](int rounds) {
    repair(rounds);
    return measure();
  });
}

}  // namespace tvdenoise::solvers
