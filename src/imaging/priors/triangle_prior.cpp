#include "imaging/priors/triangle_prior.hpp"

#include <cmath>

#include "imaging/edges/jump_set.hpp"
#include "mesh/bisection_tree.hpp"

namespace tvdenoise::imaging {

StageNeeds TrianglePrior::margins(int step) const {
  // Rows above a strip: for shifted seams, and for the edge detector's filters to settle.
  constexpr int kJumpSetMargin = 48;
  return {needs_jump_set() ? kJumpSetMargin : 0, parameters.halo(parameters.grid.first_axis(), step),
          mesh::kBlockSide};
}

cv::Mat TrianglePrior::find_jump_set(const Strip& strip, const PriorInput& input) const {
  if (!needs_jump_set()) return {};
  // The estimator finds what an adaptive mesh's jump set misses, so that can be choosier.
  const auto thresholds =
      parameters.mesh == MeshKind::adaptive ? EdgeThresholds{6, 9} : EdgeThresholds{2.7F, 4};
  cv::Mat jump_set = detect_jump_set(input.data, parameters.ignorable_levels(), thresholds, input.noise);
  if (records_.jump_set != nullptr)
    strip.without_halo(jump_set).copyTo(records_.jump_set->rowRange(strip.top, strip.bottom));
  return jump_set;
}

PriorOutcome TrianglePrior::outcome() const {
  // The mean of the meshes' bounds holds for the mean of their solutions.
  PriorOutcome outcome;
  const double samples = parameters.grid.samples() * parameters.model.channels;
  for (const MeshTally& tally : tallies_) {
    outcome.elements = std::max(outcome.elements, tally.triangles);
    outcome.iterations = std::max(outcome.iterations, tally.iterations);
    outcome.converged = outcome.converged && tally.converged;
    outcome.error_bound += (tally.gap.distance_bound(parameters.model.alpha) + std::sqrt(tally.faded)) /
                           std::sqrt(samples) / static_cast<double>(tallies_.size());
  }
  return outcome;
}

}  // namespace tvdenoise::imaging
