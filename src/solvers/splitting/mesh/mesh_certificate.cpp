#include "solvers/splitting/mesh/mesh_certificate.hpp"

#include "runtime/parallel.hpp"

namespace tvdenoise::solvers {
namespace {

/// A field on the sides of a run, as the kernels take it.
class KernelSides {
 public:
  KernelSides(const mesh::IsoscelesMesh& mesh, const mesh::Run& run, fem::SideField& field)
      : copies_(mesh, run, field),
        sides_{{copies_(0), copies_(1), copies_(2)},
               {copies_.stride(0), copies_.stride(1), copies_.stride(2)},
               {run.outward(0), run.outward(1), run.outward(2)}} {}
  KernelSides(const KernelSides&) = delete;
  KernelSides& operator=(const KernelSides&) = delete;

  [[nodiscard]] const SideRun& sides() const { return sides_; }
  void store(fem::SideField& target) { copies_.store(target); }

 private:
  fem::RunSides<fem::SideField> copies_;
  SideRun sides_;
};

}  // namespace

GapSums certify_on_mesh(const IsoscelesProblem& problem, fem::SidePair& solution, int tiles) {
  const mesh::IsoscelesMesh& mesh = problem.mesh;
  const Kernels& kernel = kernels();
  std::vector<GapSums> by_tile;
  const auto repair_tile = [&](int tile) {
    // After the first measurement, only where it is needed.
    if (tile < std::ssize(by_tile) && by_tile[tile].overshoot <= kHarmlessOvershoot) return;
    for (const mesh::Run& run : mesh.tiles[tile]) {
      KernelSides fluxes(mesh, run, solution.fluxes);
      kernel.repair(problem.run(run), fluxes.sides());
      fluxes.store(solution.fluxes);
    }
  };
  return repair_and_measure(problem.weighted, [&](int rounds) {
    for (int round = 0; round < rounds; ++round) {
      mesh.for_each_tile_in_turn(repair_tile);
      problem.impose_boundary(solution);
    }
    by_tile.assign(tiles, {});
    runtime::parallel_for(tiles, [&](int tile) {
      for (const mesh::Run& run : mesh.tiles[tile]) {
        by_tile[tile] += kernel.measure(problem.run(run), KernelSides(mesh, run, solution.values).sides(),
                                        KernelSides(mesh, run, solution.fluxes).sides());
      }
    });
    GapSums sums;
    for (const GapSums& tile : by_tile) sums += tile;
    return sums;
  });
}

}  // namespace tvdenoise::solvers
