#include "imaging/noise/brightness_curve.hpp"

#include <cfloat>

#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr std::size_t kBrightnessClasses = 8;
/// Offsets further below the data, which span 1, change nothing.
constexpr double kFarthestOffset = 30;
/// Of the data's span, about what single precision resolves.
constexpr double kLeastSignal = 1e-6;

}  // namespace

double PowerLaw::variance(double brightness, double scatter) const {
  const double signal = std::max(brightness - offset, least_signal);
  return std::max<double>(gain * (exponent == 1 ? signal : signal * signal + scatter), FLT_MIN);
}

PowerLaw photon_law(double gain, double offset, double mean_signal) {
  constexpr double kFewestPhotons = 0.15;
  return {1, gain, offset, std::min(kFewestPhotons * gain, mean_signal)};
}

PowerLaw fit_power_law(const Readings& readings, int exponent, std::optional<double> gain,
                       std::optional<double> offset) {
  std::vector<double> brightnesses;
  brightnesses.reserve(readings.size());
  for (const Reading& reading : readings) brightnesses.push_back(reading.brightness);
  const double darkest = quantile(brightnesses, 0.01);

  PowerLaw best{exponent};
  double least_loss = HUGE_VAL;
  Readings rest = readings;
  const auto offer = [&](double candidate, double least_signal) {
    PowerLaw law{exponent, 1, candidate, least_signal};
    for (std::size_t i = 0; i < rest.size(); ++i) {
      const double variance = std::min<double>(law.variance(rest[i].brightness, rest[i].scatter), FLT_MAX);
      rest[i].level = readings[i].level - std::log(static_cast<float>(variance));
    }
    law.gain = gain ? *gain : std::exp(1.0 * fit_level(rest));
    const double loss = total_loss(rest, static_cast<float>(std::log(law.gain)));
    if (!(loss < least_loss)) return false;
    least_loss = loss;
    best = law;
    return true;
  };
  if (offset) {
    // At and below a black level there is still read noise, so the law needs a floor. That is fitted too.
    // Under a floor that no block reaches, any gain fits; the highest such floor gives the mildest law.
    constexpr double kLossOfTie = 0.99;
    for (int octave = 0; std::ldexp(1, -octave) > std::max(darkest - *offset, kLeastSignal); ++octave) {
      if (offer(*offset, std::ldexp(1, -octave))) least_loss *= kLossOfTie;
    }
    if (darkest > *offset) offer(*offset, (darkest - *offset) / 2);
    return best;
  }
  // The offset's distance below the darkest blocks, on a logarithmic grid and then by halving the step.
  constexpr int kDistances = 7;
  constexpr int kHalvings = 4;
  constexpr double kStep = 2;
  const auto offer_distance = [&](double distance) { offer(darkest - distance, distance / 2); };
  for (int k = 0; k < kDistances; ++k) offer_distance(kFarthestOffset * std::exp(-k * kStep));
  for (int halving = 1; halving <= kHalvings; ++halving) {
    const double distance = 2 * best.least_signal;
    const double factor = std::exp(std::ldexp(kStep, -halving));
    offer_distance(distance / factor);
    offer_distance(std::min(distance * factor, kFarthestOffset));
  }
  return best;
}

double BrightnessCurve::variance(double brightness, double scatter) const {
  return (law ? law->variance(brightness, scatter) : 1) *
         (log_corrections.empty() ? 1 : std::exp(interpolate(log_corrections, brightness)));
}

std::vector<std::array<double, 2>> fit_corrections(Readings readings, float overlap) {
  std::ranges::stable_sort(readings, {}, &Reading::brightness);
  const auto classes = static_cast<std::ptrdiff_t>(std::min(readings.size(), kBrightnessClasses));
  std::vector<std::array<double, 2>> corrections;
  for (std::ptrdiff_t k = 0; k < classes; ++k) {
    const Readings members(readings.begin() + k * std::ssize(readings) / classes,
                           readings.begin() + (k + 1) * std::ssize(readings) / classes);
    // A class must outweigh half a pure block to leave the level 0.
    corrections.push_back({members[members.size() / 2].brightness, fit_level(members, overlap / 2)});
  }
  return corrections;
}

double interpolate(const std::vector<std::array<double, 2>>& knots, double x) {
  const auto after = std::ranges::upper_bound(knots, x, {}, [](const auto& knot) { return knot[0]; });
  if (after == knots.begin()) return knots.front()[1];
  if (after == knots.end()) return knots.back()[1];
  const auto& before = *(after - 1);
  return std::lerp(before[1], (*after)[1], (x - before[0]) / ((*after)[0] - before[0]));
}

}  // namespace tvdenoise::imaging
