#include "imaging/stages/volume_run.hpp"

#include "imaging/patterns/pattern_advice.hpp"
#include "imaging/sources/volume_source.hpp"

namespace tvdenoise::imaging {
namespace {

std::vector<Problem> pose_volume_problems(StackWindow& window, const Reporter& report) {
  constexpr double kSurveyShare = 0.4;
  const CheckedStack& stack = window.stack;
  const auto pose = [&](const std::vector<std::vector<int>>& groups) {
    const std::vector<VolumeSurvey> surveys = survey_volume(stack, groups, report.part(0, kSurveyShare));
    const auto count = static_cast<double>(surveys.size());
    std::vector<Problem> problems;
    problems.reserve(surveys.size());
    for (std::size_t k = 0; k < surveys.size(); ++k) {
      problems.emplace_back(std::make_shared<VolumeSource>(surveys[k], window), stack.first().image.type(),
                            given_settings(stack.options(), k), stack.options(),
                            report.part(kSurveyShare, 1).part(k / count, (k + 1) / count));
    }
    return problems;
  };
  std::vector<Problem> problems = pose_channels(stack.first().image, stack.options(), pose);
  window.problems = static_cast<int>(problems.size());
  return problems;
}

}  // namespace

Summary denoise_stack_as_volume(const CheckedStack& stack, const PlaneWriter& write, std::size_t held_bytes,
                                const Reporter& report) {
  constexpr double kPosingShare = 0.1;
  const Options& options = stack.options();
  StackWindow window(stack, write);
  const std::vector<Problem> problems = pose_volume_problems(window, report.part(0, kPosingShare));
  std::deque<Flow> flows;
  std::vector<Pipeline*> pipelines;
  std::vector<std::vector<StageNeeds>> needs;
  needs.reserve(problems.size());
  for (const Problem& problem : problems)
    needs.push_back(pipelines.emplace_back(&flows.emplace_back(problem, options).pipeline)->needs());
  std::optional<MemoryBudget> budget;
  if (options.max_memory) budget = {*options.max_memory, held_bytes};
  const StripPlan plan = plan_strips(stack.grid(), problems.front().source->count(), needs, budget);
  std::vector<Warning> advice;
  if (wants_pattern_advice(problems.front(), options)) {
    const CheckedPlane middle = stack.read(stack.planes() / 2);
    advise_on_patterns(ImagePlanes(middle.image, problems.front().source->channels, middle.options, false),
                       advice);
  }
  Pipeline::run(pipelines, stack.planes(), plan, report.part(kPosingShare, 1));
  report(1);
  Summary summary = summary_of(flows);
  summary.advice.insert(summary.advice.end(), advice.begin(), advice.end());
  if (removes_patterns(options)) describe_patterns(stack.patterns_found(), options, summary);
  return summary;
}

std::vector<Settings> choose_stack_settings_as_volume(const CheckedStack& stack, const Reporter& report) {
  StackWindow window(stack, {});
  return settings_of(pose_volume_problems(window, report));
}

std::array<ChunkGeometry, 3> volume_chunk_geometry(const CheckedStack& sample) {
  StackWindow window(sample, {});
  const std::vector<Problem> problems = pose_volume_problems(window, {});
  std::array<ChunkGeometry, 3> geometry;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Problem> turned = problems;
    for (Problem& problem : turned) {
      problem.source->range.has_hidden = true;  // as another chunk may
      Grid& grid = problem.resolved.parameters.grid;
      std::swap(grid.size[0], grid.size[axis]);
      std::swap(grid.spacing[0], grid.spacing[axis]);
    }
    geometry[axis] = chunk_geometry_of(turned, sample.options());
  }
  return geometry;
}

}  // namespace tvdenoise::imaging
