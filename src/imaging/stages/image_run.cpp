#include "imaging/stages/image_run.hpp"

#include <opencv2/core.hpp>

#include "imaging/patterns/pattern_advice.hpp"
#include "imaging/planes/impulses.hpp"
#include "imaging/planes/mosaic.hpp"
#include "imaging/sources/cleaned_image.hpp"
#include "imaging/sources/image_source.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of the progress, the part for measuring the noise and choosing the settings.
constexpr double kChoosingShare = 0.05;

/// An image and its options as they are solved: a mosaic is split into its sites.
struct SolvedInput {
  SolvedInput(const cv::Mat& given_image, Options given) : image(given_image), options(std::move(given)) {
    if (!options.mosaic) return;
    for (cv::Mat* matrix : {&image, &options.mask, &options.noise_map}) *matrix = split_mosaic(*matrix);
  }

  cv::Mat image;
  Options options;
};

std::optional<MemoryBudget> memory_budget(const cv::Mat& image, const cv::Mat& output,
                                          const Options& options) {
  if (!options.max_memory) return {};
  const std::size_t copies = options.mosaic ? 2 : 1;
  const std::size_t per_sample = (options.despike ? 1 : 0) + (options.keep_noise ? 2 * sizeof(float) : 0);
  const std::size_t per_pixel = copies * (image.elemSize() + output.elemSize() +
                                          options.mask.channels() * (options.mask.empty() ? 0 : 1)) +
                                per_sample * image.channels() + (options.keep_edges ? 1 : 0);
  const std::size_t map =
      options.noise_map.empty() ? 0 : copies * options.noise_map.total() * options.noise_map.elemSize();
  return MemoryBudget{*options.max_memory, image.total() * per_pixel + map};
}

/// Only the first problem keeps its edges and its mesh.
KeptPictures pictures_to_keep(const Parameters& parameters, const Options& options, bool first) {
  const cv::Size size = parameters.grid.plane();
  KeptPictures kept;
  if (first && options.keep_edges) kept.edges.create(size, CV_8U);
  if (first && options.keep_mesh) kept.mesh.emplace(size, parameters.model);
  if (options.keep_noise) kept.noise = cv::Mat(size, CV_32F, cv::Scalar(1));
  for (int c = 0; c < parameters.model.channels && kept.mesh && parameters.trend > 0; ++c)
    kept.trend.emplace_back(size, CV_32F);
  return kept;
}

/// Each channel gets its problem's noise, and opacity none.
void hand_over_pictures(Flow& flow, int channels, Summary& summary) {
  KeptPictures kept = std::move(flow.kept);
  if (!kept.edges.empty()) summary.edges = kept.edges;
  if (kept.mesh) {
    const ImagePlanes& planes = static_cast<const ImageSource&>(flow.source).planes();
    summary.mesh = std::move(*kept.mesh).finish(planes, flow.parameters.intensity, kept.trend);
  }
  if (kept.noise.empty()) return;
  kept.noise *= flow.parameters.noise.luma * flow.source.scale.span;
  if (summary.noise_map.empty()) summary.noise_map = cv::Mat::zeros(kept.noise.size(), CV_32FC(channels));
  for (const int channel : flow.source.channels) cv::insertChannel(kept.noise, summary.noise_map, channel);
}

/// One after the other, so that their memory does not add up.
Summary solve_problems(const cv::Mat& image, cv::Mat& output, const Options& options,
                       const Reporter& report) {
  const std::vector<Problem> problems = pose_problems(image, output, options, report.part(0, kChoosingShare));
  std::deque<Flow> flows;
  std::vector<StripPlan> plans;
  std::size_t needed = 0;
  for (const Problem& problem : problems) {
    const Flow& flow = flows.emplace_back(
        problem, options, pictures_to_keep(problem.resolved.parameters, options, flows.empty()));
    try {
      plans.push_back(plan_strips(flow.parameters.grid, flow.source.count(), {flow.pipeline.needs()},
                                  memory_budget(image, output, options)));
    } catch (const MemoryBudgetTooSmall& refusal) {
      needed = std::max(needed, refusal.needed());
    }
  }
  if (needed > 0)
    throw too_small_a_budget(static_cast<double>(*options.max_memory), static_cast<double>(needed));

  if (options.opacity_channel) copy_channel(image, *options.opacity_channel, output);
  const auto count = static_cast<double>(flows.size());
  for (std::size_t i = 0; i < flows.size(); ++i) {
    Pipeline::run(std::array{&flows[i].pipeline}, image.rows, plans[i],
                  report.part(kChoosingShare, 1).part(i / count, (i + 1) / count));
  }
  Summary summary = summary_of(flows);
  for (Flow& flow : flows) hand_over_pictures(flow, image.channels(), summary);
  if (wants_pattern_advice(problems.front(), options))
    advise_on_patterns(static_cast<const ImageSource&>(*problems.front().source).planes(), summary.advice);
  return summary;
}

Summary denoise_without_patterns(const cv::Mat& image, cv::Mat& output, const Options& options,
                                 const Reporter& report) {
  constexpr double kCleaningShare = 0.5;
  const std::size_t output_bytes = output.total() * output.elemSize();
  CleanedImage cleaned(image, options, output_bytes, report.part(0, kCleaningShare));
  // The given image is held beside the cleaned one.
  const std::size_t held = cleaned.found.empty() ? 0 : image.total() * image.elemSize();
  if (options.max_memory) *cleaned.options.max_memory -= held;
  try {
    Summary summary = denoise_image(cleaned.image, output, cleaned.options, report.part(kCleaningShare, 1));
    summary.removed = std::hypot(summary.removed, cleaned.removed);
    describe_patterns(cleaned.found, options, summary);
    return summary;
  } catch (const MemoryBudgetTooSmall& refusal) {
    throw too_small_a_budget(static_cast<double>(options.max_memory.value_or(0)),
                             static_cast<double>(refusal.needed() + held));
  }
}

/// The sites of a raw frame have independent noise, so its chroma has no more than its luma. The sites see
/// the scene at different places, though, and that passes for chroma noise.
void bound_chroma_noise(const ImagePlanes& planes, const Options& options, Settings& given) {
  if (given.alpha || given.sigma || given.chroma_sigma) return;
  Settings found = given;
  resolve_noise(planes, {planes.low(), planes.span()}, planes.image_channels(), options, found);
  given.chroma_sigma = std::min(found.sigma, found.chroma_sigma);
}

/// From the sites back to the pixels of the mosaic.
void join_summary(Summary& summary, cv::Size size) {
  summary.settings.resize(1);
  summary.noise_found.resize(1);
  if (!summary.noise_map.empty()) summary.noise_map = join_mosaic(summary.noise_map, size);
  if (!summary.edges.empty()) {
    cv::Mat sites;
    cv::merge(std::vector(4, summary.edges), sites);
    summary.edges = join_mosaic(sites, size);
  }
  for (cv::Point2f& vertex : summary.mesh.vertices) vertex *= 2;
}

}  // namespace

std::vector<Problem> pose_problems(const cv::Mat& image, const cv::Mat& output, const Options& options,
                                   const Reporter& report) {
  const auto pose = [&](const std::vector<std::vector<int>>& groups) {
    std::vector<Problem> problems;
    const auto count = static_cast<double>(groups.size());
    for (std::size_t i = 0; i < groups.size(); ++i) {
      const bool shares = options.mosaic && i > 0;
      Settings given = shares ? problems.front().resolved.settings : given_settings(options, i);
      auto source = std::make_shared<ImageSource>(
          ImagePlanes(image, groups[i], options, spares_outliers(given)), options);
      if (options.mosaic) bound_chroma_noise(source->planes(), options, given);
      source->output = output;
      problems.emplace_back(source, image.type(), given, options, report.part(i / count, (i + 1) / count));
      if (shares) problems.back().resolved.automatic = problems.front().resolved.automatic;
    }
    return problems;
  };
  return options.mosaic ? pose(mosaic_colours({image, 0, {}, options.no_data, options.mask}))
                        : pose_channels(image, options, pose);
}

Summary denoise_image(const cv::Mat& image, cv::Mat& output, const Options& options, const Reporter& report) {
  if (removes_patterns(options)) return denoise_without_patterns(image, output, options, report);
  if (!options.mosaic) return solve_problems(image, output, options, report);
  const SolvedInput input(image, options);
  cv::Mat sites(input.image.size(), output_type(input.image, options));
  Summary summary = solve_problems(input.image, sites, input.options, report);
  join_mosaic(sites, image.size()).copyTo(output);
  join_summary(summary, image.size());
  return summary;
}

std::vector<Settings> choose_image_settings(const cv::Mat& image, const Options& options,
                                            const Reporter& report) {
  const CleanedImage cleaned(image, options, 0, report.part(0, 0));
  const SolvedInput input(cleaned.image, cleaned.options);
  std::vector<Settings> settings = settings_of(pose_problems(input.image, {}, input.options, report));
  if (options.mosaic) settings.resize(1);
  return settings;
}

ChunkGeometry chunk_geometry(const cv::Mat& sample, const Options& options) {
  const SolvedInput input(sample, options);
  ChunkGeometry geometry = chunk_geometry_of(pose_problems(input.image, {}, input.options), input.options);
  geometry.margin += kHoleFillReach + (options.despike ? kImpulseReach : 0);
  const int scale = options.mosaic ? 2 : 1;
  return {scale * geometry.margin, scale * geometry.period};
}

}  // namespace tvdenoise::imaging
