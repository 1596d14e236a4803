#include "imaging/noise/explanations.hpp"

#include <cfloat>

#include "imaging/noise/position_field.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of a block's variance over the mean. The noise model resolves no less.
constexpr double kLeastCellVariance = 1e-8;

float soft_log(double value) {
  constexpr double kNegligible = 0.01;
  return static_cast<float>(std::log(value + kNegligible));
}

/// How well it fits, how much it claims, and whether it rises just where the blocks are textured.
std::array<float, 5> describe_fit(const Explanation& explanation, const Readings& readings) {
  const Readings rest = explanation.rest(readings);
  const auto count = static_cast<double>(readings.size());
  double weight = 0, mean_fit = 0, mean_share = 0;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    weight += rest[i].weight;
    mean_fit += (readings[i].level - rest[i].level) / count;
    mean_share += rest[i].share / count;
  }
  double misfit = 0, claim = 0, sure_claim = 0, with_texture = 0;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    const double fit = readings[i].level - rest[i].level - mean_fit;
    misfit += huber_loss(rest[i].level) / count;
    claim += fit * fit / count;
    sure_claim += rest[i].weight * std::abs(fit) / weight;
    with_texture += fit * (rest[i].share - mean_share) / count;
  }
  return {soft_log(total_loss(rest) / weight), soft_log(misfit), soft_log(claim), soft_log(sure_claim),
          static_cast<float>(std::tanh(with_texture / (claim + 0.01)))};
}

void describe_sample(const BlockSample& sample, const Readings& readings, const NoiseLevels& noise,
                     std::vector<float>& inputs) {
  const auto count = static_cast<float>(readings.size());
  float weight = 0;
  float share = 0;
  for (const Reading& reading : readings) {
    weight += reading.weight;
    share += reading.share / count;
  }
  std::array<float, kTraits> traits{};
  auto block = sample.luma().begin();
  for (const Reading& reading : readings) {
    while (block->cell != reading.cell) ++block;
    for (int trait = 0; trait < kTraits; ++trait)
      traits[trait] += reading.weight / weight * block->traits[trait];
  }
  for (const Trait trait :
       {kTwistByBrightness, kTwistKurtosis, kBendSkew, kBroadSkew, kLevelShare, kExtremeShare})
    inputs.push_back(traits[trait]);
  inputs.insert(inputs.end(), {std::log(count / sample.overlap()), soft_log(weight / count), share,
                               soft_log(noise.doubt), soft_log(noise.luma_shape.mean_power()),
                               static_cast<float>(processed_share(noise.luma_shape)),
                               static_cast<float>(noise.compressed)});
}

}  // namespace

float Explanation::log_variance(const Reading& reading) const {
  const double variance =
      std::clamp<double>(curve.variance(reading.brightness, reading.scatter), FLT_MIN, FLT_MAX);
  return std::log(static_cast<float>(variance)) + (log_field.empty() ? 0 : log_field(reading.cell));
}

Readings Explanation::rest(Readings readings) const {
  for (Reading& reading : readings) reading.level -= log_variance(reading);
  const float level = fit_level(readings);
  for (Reading& reading : readings) reading.level -= level;
  return readings;
}

std::vector<float> Explanation::variances(const Readings& readings, int cells, double& mean) const {
  mean = 0;
  for (const Reading& reading : readings)
    mean += std::exp(1.0 * log_variance(reading)) / static_cast<double>(readings.size());
  std::vector<float> of_cells(cells, 1);
  for (const Reading& reading : readings) {
    of_cells[reading.cell] =
        static_cast<float>(std::max(std::exp(1.0 * log_variance(reading)) / mean, kLeastCellVariance));
  }
  return of_cells;
}

Explanations::Explanations(const BlockSample& sample, const Readings& readings, const NoiseLevels& noise) {
  auto& [flat, photons, speckle, corrected, field, both] = candidates;
  runtime::parallel_for(2, [&](int k) { candidates[k + 1].curve.law = fit_power_law(readings, k + 1); });
  corrected = both =
      total_loss(photons.rest(readings)) <= total_loss(speckle.rest(readings)) ? photons : speckle;
  corrected.curve.log_corrections = fit_corrections(corrected.rest(readings), sample.overlap());
  const std::array with_field{&field, &both};
  runtime::parallel_for(2, [&](int k) {
    with_field[k]->log_field = fit_position_field(with_field[k]->rest(readings), sample);
  });

  std::array<std::array<float, 5>, std::tuple_size_v<decltype(candidates)>> fits{};
  runtime::parallel_for(static_cast<int>(fits.size()),
                        [&](int k) { fits[k] = describe_fit(candidates[k], readings); });
  for (const auto& fit : fits) inputs.insert(inputs.end(), fit.begin(), fit.end());
  describe_sample(sample, readings, noise, inputs);
}

const Explanation& Explanations::best(const NoiseRegressions& regressions) const {
  const std::vector<float> scores = regressions.explanation(inputs);
  return candidates[std::ranges::max_element(scores) - scores.begin()];
}

}  // namespace tvdenoise::imaging
