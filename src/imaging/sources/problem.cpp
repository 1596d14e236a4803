#include "imaging/sources/problem.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/restoration/blur_weight.hpp"
#include "imaging/sources/image_checks.hpp"

namespace tvdenoise::imaging {

Problem::Problem(std::shared_ptr<FieldSource> samples, int type, const Settings& given,
                 const Options& options, const Reporter& report)
    : source(std::move(samples)) {
  report(0);
  Settings settings = given;
  ResolvedNoise noise = source->measure_noise(settings);
  const auto crops = [&](const Zyx& size, int count) {
    return source->crops(size, count, report.part(0.2, 0.3));
  };
  const double full_scale = options.full_scale.value_or(full_scale_of(CV_MAT_DEPTH(type)));
  ModelChoice choice;
  if (has_blur(options)) {
    const PointSpread spread(options, source->grid, source->channels, CV_MAT_CN(type));
    const std::vector<Excerpt> sample =
        blur_sample(source->grid, spread, std::bind_front(&FieldSource::read_boxes, source));
    blur.emplace(spread, sample, source->scale, source->range, full_scale,
                 options.noise == NoiseKind::poisson);
    if (!given.alpha)
      choice = choose_blur_model(source->grid, sample, *blur, noise.levels, given, report.part(0.3, 1));
  } else if (!given.alpha) {
    choice = choose_model(source->grid, crops, noise, options, given, report.part(0.3, 1));
  }
  const double intensity = source->scale.span / full_scale;
  resolved =
      complete_settings(std::move(settings), std::move(noise), choice, source->count(), intensity, options);
  resolved.parameters.grid = source->grid;
  resolved.parameters.couple_planes(resolved.settings.coupling.value_or(1));
}

std::vector<Problem> pose_channels(const cv::Mat& plane, const Options& options, const ProblemPoser& pose) {
  // Photographs have a tenth or so, and unrelated channels 2.
  constexpr double kDetailOfColour = 0.6;
  const std::vector<std::vector<int>> groups = group_channels(plane, options);
  std::vector<Problem> together = pose(groups);
  const Problem& colour = together.front();
  if (groups.front().size() == 1 || options.keep_colour || !options.per_problem.empty() ||
      !colour.resolved.evidence || colour.resolved.evidence->chroma_detail < kDetailOfColour)
    return together;
  Options apart = options;
  apart.channels = ChannelKind::independent;
  std::vector<Problem> bands = pose(group_channels(plane, apart));
  // Luma and chroma then have correlated noise, which neither their solve nor its risk allows for.
  constexpr double kMostNoiseRatioInColour = 2;
  std::vector<double> sigmas;
  sigmas.reserve(bands.size());
  for (const Problem& band : bands) sigmas.push_back(band.resolved.settings.sigma.value_or(0));
  if (std::ranges::max(sigmas) > kMostNoiseRatioInColour * std::ranges::min(sigmas)) return bands;
  // Both have the same crops, and so the same noise.
  const auto risk = [](const std::vector<Problem>& problems) {
    double sum = 0;
    for (const Problem& problem : problems)
      sum += problem.resolved.evidence.value_or(BlendEvidence()).total_risk *
             std::pow(problem.source->scale.span, 2);
    return sum;
  };
  return risk(bands) < risk(together) ? bands : together;
}

std::vector<Settings> settings_of(const std::vector<Problem>& problems) {
  std::vector<Settings> settings;
  settings.reserve(problems.size());
  for (const Problem& problem : problems) settings.push_back(problem.resolved.settings);
  return settings;
}

}  // namespace tvdenoise::imaging
