#include "imaging/sources/problem.hpp"

namespace tvdenoise::imaging {

Problem::Problem(std::shared_ptr<FieldSource> samples, int depth, const Settings& given,
                 const Options& options, const Reporter& report)
    : source(std::move(samples)) {
  report(0);
  Settings settings = given;
  ResolvedNoise noise = source->measure_noise(settings);
  const auto crops = [&](const Zyx& size, int count) {
    return source->crops(size, count, report.part(0.2, 0.3));
  };
  const ModelChoice choice =
      given.alpha ? ModelChoice{}
                  : choose_model(source->grid, crops, noise, options, given, report.part(0.3, 1));
  const double intensity = source->scale.span / options.full_scale.value_or(full_scale_of(depth));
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
