#include "imaging/volumes/volume_run.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "imaging/settings/warnings.hpp"
#include "imaging/volumes/slab_plan.hpp"
#include "imaging/volumes/volume_settings.hpp"

namespace tvdenoise::imaging {
namespace {

/// The stages that a volume passes through. All three arguments must outlive this.
struct VolumePipeline {
  VolumePipeline(const CheckedStack& stack, const std::vector<VolumeBand>& bands, const PlaneWriter& write)
      : flow{stack} {
    for (const VolumeBand& band : bands) flow.bands.emplace_back(band, stack.options(), stages);
    const auto steered = [](const BandFlow& band) { return band.weighted() || band.parameters().trend > 0; };
    stages.add<ReadSlabStage>(flow);
    if (std::ranges::any_of(bands, &VolumeBand::has_holes)) stages.add<FillSlabStage>(flow);
    if (std::ranges::any_of(flow.bands, steered)) stages.add<SteerSlabStage>(flow);
    solve = &stages.add<SolveSlabStage>(flow);
    if (stack.options().texture) stages.add<TextureSlabStage>(flow);
    stages.add<WriteSlabStage>(flow, write);
  }

  VolumeFlow flow;
  Pipeline stages;
  SolveSlabStage* solve;
};

Summary summary_of_band(const BandFlow& flow, const SolveSlabStage::Outcome& outcome,
                        const CheckedStack& stack) {
  const ResolvedSettings& resolved = flow.band.resolved;
  const std::size_t voxels = stack.planes() * stack.first().image.total();
  const auto rms = [&](double sum) {
    return std::sqrt(sum / static_cast<double>(voxels * flow.band.count()));
  };
  const ResultChange change{rms(flow.change.removed), rms(flow.change.rounding)};
  Summary summary;
  summary.settings = {resolved.settings};
  summary.triangles = solvers::voxel::kTetrahedra * voxels;
  summary.iterations = outcome.iterations;
  summary.converged = outcome.converged;
  summary.error_bound = outcome.error_bound * resolved.parameters.intensity;
  summary.removed = change.removed * flow.band.scale.span;
  summary.oversmoothed = is_oversmoothed(resolved, change.removed);
  summary.noise = noise_kind(stack.options());
  summary.noise_found = {resolved.noise_found};
  summary.warnings = warnings_about(resolved, stack.options(), flow.band.scale, change);
  return summary;
}

Summary summary_of_bands(const std::vector<Summary>& parts) {
  Summary summary = parts.front();
  for (std::size_t b = 1; b < parts.size(); ++b) {
    summary.include(parts[b]);
    summary.settings.push_back(parts[b].settings.front());
    summary.noise_found.push_back(parts[b].noise_found.front());
  }
  return summary;
}

}  // namespace

Summary denoise_stack_as_volume(const CheckedStack& stack, const PlaneWriter& write, std::size_t held_bytes,
                                const Reporter& report) {
  constexpr double kPosingShare = 0.1;
  const std::vector<VolumeBand> bands = pose_bands(stack, report.part(0, kPosingShare));
  VolumePipeline pipeline(stack, bands, write);
  const SlabPlan plan = plan_slabs(stack, pipeline.stages.needs(), *pipeline.solve, held_bytes);
  pipeline.solve->set_block_rows(plan.block_rows);
  pipeline.stages.run(stack.planes(), {plan.planes}, report.part(kPosingShare, 1));
  report(1);
  std::vector<Summary> parts;
  for (std::size_t b = 0; b < bands.size(); ++b)
    parts.push_back(summary_of_band(pipeline.flow.bands[b], pipeline.solve->outcome(b), stack));
  return summary_of_bands(parts);
}

std::array<ChunkGeometry, 3> volume_chunk_geometry(const CheckedStack& sample) {
  std::vector<VolumeBand> bands = pose_bands(sample, {});
  for (VolumeBand& band : bands) band.has_holes = true;  // as another chunk may
  const PlaneWriter no_writer;
  const VolumePipeline pipeline(sample, bands, no_writer);
  int filters = -pipeline.solve->halo(0);
  int period = 1;
  for (const StageNeeds& stage : pipeline.stages.needs()) {
    filters += stage.below;
    period = std::lcm(period, stage.period);
  }
  std::array<ChunkGeometry, 3> geometry;
  for (int axis = 0; axis < 3; ++axis) geometry[axis] = {filters + pipeline.solve->halo(axis), period};
  return geometry;
}

}  // namespace tvdenoise::imaging
