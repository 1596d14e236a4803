#include "benchmarks/rates.hpp"

#include <cmath>

namespace tvdenoise::benchmarks {

std::optional<double> fitted_rate(std::span<const Level> levels, const Quantity& quantity) {
  std::vector<mesh::Point> logarithms;
  mesh::Point sum;
  for (const Level& level : levels) {
    const double value = quantity(level).value_or(0);
    if (!(value > 0)) continue;
    logarithms.push_back({std::log(level.h), std::log(value)});
    sum = sum + logarithms.back();
  }
  if (logarithms.size() < 2) return std::nullopt;
  mesh::Point moments;
  for (const mesh::Point point : logarithms) {
    const mesh::Point centred = point - sum / static_cast<double>(logarithms.size());
    moments = moments + centred.x * centred;
  }
  return moments.y / moments.x;
}

std::optional<double> asymptotic_rate(const Study& study, std::span<const Level> levels,
                                      const Quantity& quantity) {
  const int coarse = study.dimension() == 1 ? 20 : 100;
  return fitted_rate(levels, [&](const Level& level) {
    return level.vertices > coarse && level.converged ? quantity(level) : std::nullopt;
  });
}

}  // namespace tvdenoise::benchmarks
