#include "imaging/strips/pipeline.hpp"

#include <algorithm>

namespace tvdenoise::imaging {

/// Of the stages' costs, for progress.
struct Pipeline::Tally {
  const Reporter& report;
  double total = 0;
  double done = 0;

  Reporter take(double cost) {
    done += cost;
    return report.part((done - cost) / total, done / total);
  }
};

std::vector<StageNeeds> Pipeline::needs() const {
  std::vector<StageNeeds> all;
  all.reserve(stages_.size());
  for (const Stage& stage : stages_) all.push_back(stage.needs);
  return all;
}

void Pipeline::advance(long goal, int slices, const StripPlan& plan, Tally& tally) {
  for (const Stage& stage : stages_) goal += stage.needs.below;
  int available = static_cast<int>(std::min<long>(goal, slices));
  int oldest_needed = slices;
  for (RunningStage& stage : stages_) {
    const StageNeeds& needs = stage.needs;
    const int top = stage.next_top;
    const int bottom =
        available == slices ? slices : (available - needs.below) / needs.granule * needs.granule;
    if (bottom > top) {
      const Reporter part = tally.take(needs.cost * (bottom - top));
      part(0);
      const int halo_end = bottom + std::min(needs.below, slices - bottom);
      stage.run({top, bottom, std::max(0, top - needs.above), halo_end, plan.scratch_bytes}, part);
      stage.finished = stage.output == nullptr ? bottom : stage.output->bottom();
      stage.next_top = bottom;
    }
    available = stage.finished;
    if (stage.next_top < slices) oldest_needed = std::min(oldest_needed, stage.next_top - needs.above);
  }
  for (Layer& layer : layers_) layer.forget_above(oldest_needed);
}

void Pipeline::run(std::span<Pipeline* const> pipelines, int slices, const StripPlan& plan,
                   const Reporter& report) {
  Tally tally{report};
  for (const Pipeline* pipeline : pipelines) {
    for (const Stage& stage : pipeline->stages_) tally.total += stage.needs.cost * slices;
  }
  const auto unfinished = [&](const Pipeline* pipeline) {
    return pipeline->stages_.back().finished < slices;
  };
  for (long goal = plan.slices; std::ranges::any_of(pipelines, unfinished); goal += plan.slices) {
    for (Pipeline* pipeline : pipelines) pipeline->advance(goal, slices, plan, tally);
  }
}

}  // namespace tvdenoise::imaging
