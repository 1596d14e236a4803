#include "imaging/noise/measure_noise.hpp"

#include <opencv2/core.hpp>

#include "imaging/noise/position_field.hpp"

namespace tvdenoise::imaging {
namespace {

/// With fewer blocks, a flat model is the best guess.
constexpr std::size_t kFewestBlocksToVary = 16;
/// Up to 4 megapixels every block has its own cell.
constexpr int kMostFieldCells = 16384;

/// Returns the level that was taken off.
float centre_readings(Readings& readings) {
  const float level = fit_level(readings);
  for (Reading& reading : readings) reading.level -= level;
  return level;
}

/// The variance as a curve times a field, each of which may be flat.
struct Explanation {
  BrightnessCurve curve;
  PositionField field;

  [[nodiscard]] float log_variance(const Reading& reading) const {
    return static_cast<float>(std::log(curve.variance(reading.brightness))) +
           (field.levels.empty() ? 0 : field.levels(reading.cell));
  }

  [[nodiscard]] Readings rest(Readings readings) const {
    for (Reading& reading : readings) reading.level -= log_variance(reading);
    centre_readings(readings);
    return readings;
  }

  void refit_curve(const Readings& readings) {
    curve = {};
    curve = fit_brightness_curve(rest(readings));
  }

  void refit_field(const Readings& readings, cv::Size cells) {
    field = {};
    const Readings others = rest(readings);
    if (varies_with_position(others, cells)) field = fit_position_field(others, cells);
  }

  [[nodiscard]] double cost(const Readings& readings) const {
    return total_loss(rest(readings)) + field.penalty;
  }
};

/// Bright things lie in places, so whichever part is fitted first takes what both could explain. Both orders
/// are tried.
Explanation explain(const Readings& readings, cv::Size cells) {
  Explanation curve_first;
  curve_first.refit_curve(readings);
  curve_first.refit_field(readings, cells);
  if (curve_first.curve.flat() || curve_first.field.levels.empty()) return curve_first;
  Explanation field_first;
  field_first.refit_field(readings, cells);
  field_first.refit_curve(readings);
  return field_first.cost(readings) < curve_first.cost(readings) ? field_first : curve_first;
}

/// The spectrum of the blocks that are flattest for their own level.
NoiseShape scale_free_shape(const BlockSample& sample) {
  std::vector<float> variances;
  for (const SampledBlock& block : sample.blocks)
    variances.push_back(std::max(block.luma.mean_power(1, 3), 1e-30F));
  return estimate_noise(sample, variances).luma_shape;
}

/// Texture too grows with brightness, but not so closely.
bool explains_most(const Readings& readings, const Explanation& explanation) {
  constexpr double kLeastShareOnCurve = 0.4;
  const Readings rest = explanation.rest(readings);
  const auto on_curve = std::ranges::count_if(
      rest, [](const Reading& reading) { return std::abs(reading.level) < 2 * kReadingSpread; });
  return static_cast<double>(on_curve) > kLeastShareOnCurve * static_cast<double>(rest.size()) &&
         2 * total_loss(rest) < total_loss(Explanation().rest(readings));
}

/// The noise once each block is divided by what the explanation says of it.
NoiseLevels explained_noise(const BlockSample& sample, const Readings& readings,
                            const Explanation& explanation, double& mean_variance) {
  std::vector<float> variances;
  for (const Reading& reading : readings) variances.push_back(std::exp(explanation.log_variance(reading)));
  mean_variance = cv::mean(variances)[0];
  for (float& variance : variances) variance /= static_cast<float>(mean_variance);
  NoiseLevels levels = estimate_noise(sample, variances);
  if (levels.luma_shape == kWhiteNoise && levels.luma > 0) {
    // Choosing the flattest blocks would choose those where the explanation is too high.
    Readings rest = readings;
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i].level -= std::log(variances[i]);
    const double level = std::exp(fit_level(rest) / 2);
    levels.chroma *= level / levels.luma;
    levels.luma = level;
  }
  return levels;
}

/// Scales a curve, and keeps it from falling to nothing in the dark.
void finish_curve(MeasuredNoise& noise, double mean_variance) {
  BrightnessCurve& curve = noise.curve;
  if (!curve.law) {
    for (auto& knot : curve.log_corrections) knot[1] -= std::log(mean_variance);
    return;
  }
  curve.law->gain /= mean_variance;
  const double photon = curve.law->gain * noise.levels.luma * noise.levels.luma;
  if (curve.law->exponent == 1)
    curve.law->least_signal = std::max(curve.law->least_signal, photon_law(photon, 0).least_signal);
}

}  // namespace

MeasuredNoise measure_noise(const BlockSample& sample) {
  MeasuredNoise noise{estimate_noise(sample), {}};
  if (noise.levels.luma == 0 || sample.blocks.size() < kFewestBlocksToVary) return noise;
  Readings readings = read_blocks(sample, noise.levels.luma_shape);
  Explanation explanation = explain(readings, sample.grid.cells);
  if (!explanation.curve.law && noise.levels.luma_shape != kWhiteNoise) {
    // Under speckle the flattest blocks are a few dark ones, whose spectrum is a poor guide.
    Readings second = read_blocks(sample, scale_free_shape(sample));
    Explanation by_law;
    by_law.refit_curve(second);
    if (by_law.curve.law && explains_most(second, by_law)) {
      readings = std::move(second);
      explanation = by_law;
    }
  }
  noise.curve = explanation.curve;
  noise.uneven = !explanation.field.levels.empty();
  if (noise.curve.flat() && !noise.uneven) return noise;
  double mean_variance = 1;
  noise.levels = explained_noise(sample, readings, explanation, mean_variance);
  finish_curve(noise, mean_variance);
  return noise;
}

MeasuredNoise measure_noise_by_law(const BlockSample& sample, int exponent, std::optional<double> gain,
                                   std::optional<double> offset) {
  MeasuredNoise noise{estimate_noise(sample), {}};
  if (noise.levels.luma == 0) return noise;
  const Readings readings =
      read_blocks(sample, noise.levels.luma_shape == kWhiteNoise ? kWhiteNoise : scale_free_shape(sample));
  noise.curve.law = fit_power_law(readings, exponent, gain, offset);
  double mean_variance = 1;
  noise.levels = explained_noise(sample, readings, {noise.curve, {}}, mean_variance);
  if (gain) noise.levels.luma = std::sqrt(mean_variance);
  finish_curve(noise, mean_variance);
  return noise;
}

double variance_below(const BlockSample& sample, double brightness) {
  Readings dark = read_blocks(sample, kWhiteNoise);
  std::erase_if(dark, [&](const Reading& reading) { return reading.brightness > brightness; });
  return dark.size() < kFewestBlocks ? 0 : std::exp(fit_level(dark));
}

void measure_field(const PlaneSource& source, const NoiseLevels& levels,
                   const std::vector<std::array<double, 2>>& curve, NoiseModel& model) {
  const BlockSample sample(source, kMostFieldCells);
  if (sample.blocks.size() < kFewestBlocksToVary || levels.luma == 0) return;
  const Readings readings = read_blocks(sample, levels.luma_shape);
  Explanation explanation;
  for (const auto& [brightness, variance] : curve)
    explanation.curve.log_corrections.push_back({brightness, std::log(std::max(variance, 1e-12))});
  explanation.field = fit_position_field(explanation.rest(readings), sample.grid.cells);
  double mean_variance = 1;
  const double level = explained_noise(sample, readings, explanation, mean_variance).luma / levels.luma;
  cv::Mat_<float> variances = explanation.field.levels;
  for (float& variance : variances)
    variance = static_cast<float>(std::min(std::exp(variance) * level * level / mean_variance, 1e12));
  model.set_field(variances, sample.grid.cell_size,
                  levels.luma_shape == kWhiteNoise ? levels.luma * levels.luma : 0);
}

}  // namespace tvdenoise::imaging
