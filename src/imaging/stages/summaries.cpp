#include "imaging/stages/summaries.hpp"

#include <cmath>
#include <numeric>

#include "imaging/settings/warnings.hpp"

namespace tvdenoise::imaging {
namespace {

std::string describe_certificate(const Parameters& parameters) {
  const long percent = std::lround(100 * parameters.shares[0][kSolveCandidate]);
  if (percent == 100 && parameters.give_back == 0) return "the result";
  return "the total-variation solve, which is " + std::to_string(percent) +
         "% of the result and guides its filters";
}

Summary summary_of_flow(const Flow& flow) {
  const ResolvedSettings& resolved = flow.problem.resolved;
  const FieldSource& source = flow.source;
  const double samples = source.grid.samples() * source.count();
  const ResultChange change{std::sqrt(flow.change.removed / samples),
                            std::sqrt(flow.change.rounding / samples)};
  const PriorOutcome outcome = flow.problem.blur ? *flow.deblurred : flow.solve->outcome();
  Summary summary;
  summary.triangles = outcome.elements;
  summary.iterations = outcome.iterations;
  summary.converged = outcome.converged;
  summary.error_bound = outcome.error_bound * resolved.parameters.intensity;
  if (!flow.problem.blur) summary.certified = describe_certificate(flow.parameters);
  summary.removed = change.removed * source.scale.span;
  summary.oversmoothed = !flow.problem.blur && is_oversmoothed(resolved, change.removed);
  summary.warnings = warnings_about(resolved, flow.options, source.scale, change);
  if (flow.problem.blur && !flow.problem.blur->fits) {
    summary.warnings.push_back(
        {"the image holds finer detail than the given blur lets through, so the result will ring; the blur "
         "may be too wide",
         "psf"});
  }
  // If the settings came from elsewhere, this is one plane of a stack or one chunk, which may well be empty.
  if (source.range.low > source.range.high && flow.options.per_problem.empty()) {
    const char* cause = flow.options.opacity_channel ? "opacity_channel" : "no_data";
    summary.warnings.push_back(
        {"no sample is valid in the image or in one of its bands: all are NaN, transparent, masked or "
         "no-data",
         flow.options.mask.empty() ? cause : "mask"});
  }
  return summary;
}

}  // namespace

Summary summary_of(const std::deque<Flow>& flows) {
  Summary summary;
  summary.noise = noise_kind(flows.front().options);
  // The problems are parts of one picture, so their RMS figures average.
  double bounds = 0;
  double removed = 0;
  for (const Flow& flow : flows) {
    const Summary part = summary_of_flow(flow);
    summary.include(part);
    summary.settings.push_back(flow.problem.resolved.settings);
    summary.noise_found.push_back(flow.problem.resolved.noise_found);
    bounds += part.error_bound * part.error_bound;
    removed += part.removed * part.removed;
  }
  summary.error_bound = std::sqrt(bounds / static_cast<double>(flows.size()));
  summary.removed = std::sqrt(removed / static_cast<double>(flows.size()));
  return summary;
}

bool wants_pattern_advice(const Problem& problem, const Options& options) {
  const Suspicions& suspicions = problem.resolved.suspicions;
  return (problem.resolved.automatic || noise_kind(options) != NoiseKind::gaussian) &&
         problem.resolved.parameters.noise.luma > 0 && !options.mosaic && !suspicions.mosaic &&
         !suspicions.dithered;
}

void describe_patterns(const std::string& found, const Options& options, Summary& summary) {
  summary.noise_found.front() += found.empty() ? "; no pattern" : "; " + found;
  std::erase_if(summary.advice, [&](const Warning& advice) {
    return (advice.option == "destripe" && options.destripe) || (advice.option == "rings" && options.rings);
  });
}

ChunkGeometry chunk_geometry_of(const std::vector<Problem>& problems, const Options& options) {
  ChunkGeometry geometry;
  for (const Problem& problem : problems) {
    int margin = 0;
    for (const StageNeeds& stage : Flow(problem, options).pipeline.needs()) {
      margin += std::max(stage.above, stage.below);
      geometry.period = std::lcm(geometry.period, stage.period);
    }
    geometry.margin = std::max(geometry.margin, margin);
  }
  return geometry;
}

}  // namespace tvdenoise::imaging
