#include "imaging/sources/problem.hpp"

#include "imaging/restoration/blur_weight.hpp"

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
}

std::vector<Settings> settings_of(const std::vector<Problem>& problems) {
  std::vector<Settings> settings;
  settings.reserve(problems.size());
  for (const Problem& problem : problems) settings.push_back(problem.resolved.settings);
  return settings;
}

}  // namespace tvdenoise::imaging
