#include "imaging/priors/prior.hpp"

#include "imaging/priors/mesh_prior.hpp"
#include "imaging/priors/pixel_prior.hpp"
#include "imaging/priors/planewise_prior.hpp"
#include "imaging/priors/voxel_prior.hpp"

namespace tvdenoise::imaging {

std::unique_ptr<Prior> make_rof_prior(const Parameters& parameters, SolveRecords records) {
  if (parameters.grid.axes == 3 && parameters.planes_apart)
    return std::make_unique<PlanewisePrior>(parameters);
  if (parameters.grid.axes == 3) return std::make_unique<VoxelPrior>(parameters);
  if (parameters.mesh == MeshKind::uniform) return std::make_unique<PixelPrior>(parameters, records);
  return std::make_unique<MeshPrior>(parameters, records);
}

}  // namespace tvdenoise::imaging
