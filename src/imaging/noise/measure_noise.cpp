#include "imaging/noise/measure_noise.hpp"

#include "imaging/noise/explanations.hpp"
#include "imaging/noise/position_field.hpp"

namespace tvdenoise::imaging {
namespace {

/// Up to 4 megapixels every block has its own cell.
constexpr int kMostFieldCells = 16384;

/// The noise once each block is divided by what the explanation says of it. The readings were taken with
/// `shape`. `mean` receives the mean of that.
MeasuredNoise explained_noise(const BlockSample& sample, const Readings& readings, const NoiseShape& shape,
                              const Explanation& explanation, const NoiseRegressions& regressions,
                              double& mean) {
  const std::vector<float> variances = explanation.variances(readings, sample.grid.cells.area(), mean);
  MeasuredNoise noise{estimate_noise(sample, variances, regressions), explanation.curve,
                      !explanation.log_field.empty()};
  if (noise.uneven && noise.levels.luma > 0) {
    // Beside a step the field is too low for some blocks, which would then raise the level everywhere.
    constexpr double kMostOverReadings = 1.1;
    Readings rest = readings;
    for (Reading& reading : rest) {
      reading.level -= std::log(variances[reading.cell]);
      reading.weight *= std::min(variances[reading.cell], 1.0F);
    }
    const double most = kMostOverReadings * std::sqrt(std::exp(1.0 * fit_level(rest)) * shape.mean_power());
    noise.levels.luma *= std::min(most / noise.levels.deviation(0), 1.0);
  }
  if (std::optional<PowerLaw>& law = noise.curve.law) {
    law->gain /= mean;
    const double photon = law->gain * noise.levels.luma * noise.levels.luma;
    if (law->exponent == 1)
      law->least_signal = std::max(law->least_signal, photon_law(photon, 0, 1 / law->gain).least_signal);
  }
  return noise;
}

}  // namespace

MeasuredNoise measure_noise(const BlockSample& sample, const NoiseRegressions& regressions) {
  const NoiseLevels even = estimate_noise(sample, {}, regressions);
  if (even.luma == 0) return {even, {}};
  const Readings readings = read_blocks(sample, even, regressions);
  const Explanations explanations(sample, readings, even);
  const Explanation& best = explanations.best(regressions);
  if (best.is_flat()) return {even, {}};
  double mean = 1;
  return explained_noise(sample, readings, even.luma_shape, best, regressions, mean);
}

MeasuredNoise measure_noise_by_law(const BlockSample& sample, int exponent, std::optional<double> gain,
                                   std::optional<double> offset) {
  const NoiseLevels even = estimate_noise(sample);
  if (even.luma == 0) return {even, {}};
  const Readings readings = read_blocks(sample, even, fitted_regressions());
  const Explanation by_law{{fit_power_law(readings, exponent, gain, offset), {}}, {}};
  double mean = 1;
  MeasuredNoise noise =
      explained_noise(sample, readings, even.luma_shape, by_law, fitted_regressions(), mean);
  if (gain) noise.levels.luma = std::sqrt(mean);
  return noise;
}

double variance_below(const BlockSample& sample, const NoiseLevels& levels, double brightness) {
  BlockSample dark = sample;
  std::erase_if(dark.planes.front(),
                [&](const BlockStatistics& block) { return sample.brightness(block) > brightness; });
  if (dark.luma().size() < kFewestBlocks) return 0;
  return std::exp(1.0 * fit_level(read_blocks(dark, levels, fitted_regressions())));
}

void measure_field(const PlaneSource& source, const NoiseLevels& levels,
                   const std::vector<std::array<double, 2>>& curve, NoiseModel& model) {
  BlockSample sample(source, kMostFieldCells);
  if (sample.luma().size() < kFewestBlocks || levels.luma == 0) return;
  // A profile holds the spectrum and no more, and must give the same field as the reading that it came from.
  const NoiseLevels even{.luma_shape = {levels.luma_shape.powers}, .doubt = estimate_noise(sample).doubt};
  const Readings readings = read_blocks(sample, even, fitted_regressions());
  Explanation explanation;
  for (const auto& [brightness, variance] : curve)
    explanation.curve.log_corrections.push_back({brightness, std::log(std::max(variance, 1e-12))});
  explanation.log_field = fit_position_field(explanation.rest(readings), sample);
  double mean = 1;
  const NoiseLevels own =
      explained_noise(sample, readings, even.luma_shape, explanation, fitted_regressions(), mean).levels;
  // The level may be that of a whole volume. This plane's own counts as far as it is sure.
  const double trust = 1 / (1 + std::pow(own.doubt / kGreatDoubt, 2));
  const double factor = own.luma > 0 ? std::pow(own.deviation(0) / levels.deviation(0), 2 * trust) / mean : 0;
  cv::Mat_<float> variances = explanation.log_field;
  for (float& variance : variances)
    variance = static_cast<float>(std::min(std::exp(variance) * factor, 1e12));
  model.set_field(variances, sample.grid.cell_size,
                  levels.luma_shape.powers == kWhiteNoise.powers ? levels.luma * levels.luma : 0);
}

}  // namespace tvdenoise::imaging
