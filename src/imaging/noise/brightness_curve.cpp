#include "imaging/noise/brightness_curve.hpp"

#include <cfloat>

#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr std::size_t kBrightnessClasses = 8;
constexpr std::size_t kFewestInClass = 8;
/// Offsets further below the data, which span 1, change nothing.
constexpr double kFarthestOffset = 30;
/// Of the data's span, about what single precision resolves.
constexpr double kLeastSignal = 1e-6;
/// A few hundred readings settle a law's two numbers.
constexpr std::size_t kMostLawReadings = 256;
/// A law reaches beyond the blocks' brightnesses, to the peaks of stars. So it must explain this share of the
/// loss, and the steeper one must do so again.
constexpr double kLeastGainOfLaw = 0.1;

/// Pure, and some five standard deviations from the level 0.
bool stands_out(const Reading& reading) {
  return reading.purity > 0.5F && std::abs(reading.level) > 2.5F * kReadingSpread;
}

/// Whether the pure readings rise with brightness by more than chance. Unlike the classes below, this notices
/// a few bright cells on a wide background.
bool rises_with_brightness(const Readings& readings) {
  constexpr double kDeviationsOfChance = 4;
  double count = 0;
  cv::Vec2d sum;
  cv::Matx22d products;
  for (const Reading& reading : readings) {
    const cv::Vec2d point(reading.brightness, reading.level);
    count += reading.purity;
    sum += reading.purity * point;
    products += reading.purity * point * point.t();
  }
  const cv::Matx22d scatter = products - sum * sum.t() * (1 / count);
  return scatter(0, 1) > kDeviationsOfChance * std::sqrt(scatter(0, 0) * scatter(1, 1) / count);
}

std::vector<Readings> brightness_classes(Readings readings) {
  std::ranges::stable_sort(readings, {}, &Reading::brightness);
  const std::size_t count = std::clamp<std::size_t>(readings.size() / kFewestInClass, 1, kBrightnessClasses);
  std::vector<Readings> classes(count);
  for (std::size_t i = 0; i < readings.size(); ++i)
    classes[i * count / readings.size()].push_back(readings[i]);
  return classes;
}

Readings less_law(Readings readings, const PowerLaw& law) {
  for (Reading& reading : readings)
    reading.level -= std::log(static_cast<float>(law.variance(reading.brightness)));
  return readings;
}

}  // namespace

double PowerLaw::variance(double brightness) const {
  const double signal = std::max(brightness - offset, least_signal);
  return std::max<double>(gain * (exponent == 1 ? signal : signal * signal), FLT_MIN);
}

PowerLaw photon_law(double gain, double offset) {
  constexpr double kFewestPhotons = 0.15;
  return {1, gain, offset, kFewestPhotons * gain};
}

PowerLaw fit_power_law(const Readings& readings, int exponent, std::optional<double> gain,
                       std::optional<double> offset) {
  Readings some;
  std::vector<double> brightnesses;
  // An odd stride does not follow the columns of the grid.
  const std::size_t stride = (readings.size() / kMostLawReadings) | 1U;
  const bool few_stand_out =
      std::ranges::count_if(readings, stands_out) < static_cast<long>(kMostLawReadings);
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (i % stride != 0 && !(few_stand_out && stands_out(readings[i]))) continue;
    some.push_back(readings[i]);
    brightnesses.push_back(readings[i].brightness);
  }
  const double darkest = quantile(brightnesses, 0.01);

  PowerLaw best;
  double least_loss = HUGE_VAL;
  const auto offer = [&](double candidate, double least_signal) {
    PowerLaw law{exponent, 1, candidate, least_signal};
    const Readings rest = less_law(some, law);
    law.gain = gain ? *gain : std::exp(fit_level(rest));
    const double loss = total_loss(rest, static_cast<float>(std::log(law.gain)));
    if (!(loss < least_loss)) return;
    least_loss = loss;
    best = law;
  };
  if (offset) {
    // At and below a black level there is still read noise, so the law needs a floor. That is fitted too.
    // Under a floor that no block reaches, any gain fits; the highest such floor gives the mildest law.
    constexpr double kLossOfTie = 0.99;
    for (int octave = 0; std::ldexp(1, -octave) > std::max(darkest - *offset, kLeastSignal); ++octave) {
      const double before = least_loss;
      offer(*offset, std::ldexp(1, -octave));
      if (least_loss < before) least_loss *= kLossOfTie;
    }
    if (darkest > *offset) offer(*offset, (darkest - *offset) / 2);
    return best;
  }
  // The offset's distance below the darkest blocks, on a logarithmic grid that is refined twice.
  constexpr int kSteps = 4;
  double step = 2;
  double centre = std::log(kFarthestOffset) - kSteps * step;
  for (int round = 0; round < 3; ++round, step /= kSteps + 1) {
    for (int k = kSteps; k >= -kSteps; --k) {
      const double distance = std::min(std::exp(centre + k * step), kFarthestOffset);
      offer(darkest - distance, distance / 2);
    }
    centre = std::log(darkest - best.offset);
  }
  return best;
}

double BrightnessCurve::variance(double brightness) const {
  return (law ? law->variance(brightness) : 1) *
         (log_corrections.empty() ? 1 : std::exp(interpolate(log_corrections, brightness)));
}

BrightnessCurve fit_brightness_curve(const Readings& readings) {
  BrightnessCurve curve;
  if (!rises_with_brightness(readings) && variation_between(brightness_classes(readings)) < kLeastVariation)
    return curve;
  double least_loss = total_loss(readings);
  for (const int exponent : {1, 2}) {
    const PowerLaw law = fit_power_law(readings, exponent);
    const double loss = total_loss(less_law(readings, law));
    if (loss > (1 - kLeastGainOfLaw) * least_loss) continue;
    least_loss = loss;
    curve.law = law;
  }
  const std::vector<Readings> classes =
      brightness_classes(curve.law ? less_law(readings, *curve.law) : readings);
  if (variation_between(classes) < kLeastVariation) return curve;
  for (const Readings& members : classes)
    curve.log_corrections.push_back({members[members.size() / 2].brightness, fit_level(members, true)});
  return curve;
}

double interpolate(const std::vector<std::array<double, 2>>& knots, double x) {
  const auto after = std::ranges::upper_bound(knots, x, {}, [](const auto& knot) { return knot[0]; });
  if (after == knots.begin()) return knots.front()[1];
  if (after == knots.end()) return knots.back()[1];
  const auto& before = *(after - 1);
  return std::lerp(before[1], (*after)[1], (x - before[0]) / ((*after)[0] - before[0]));
}

double variation_between(const std::vector<Readings>& groups) {
  double squares = 0;
  double count = 0;
  for (const Readings& group : groups) {
    squares += static_cast<double>(group.size()) * std::pow(fit_level(group, true), 2);
    count += static_cast<double>(group.size());
  }
  return count > 0 ? std::sqrt(squares / count) : 0;
}

}  // namespace tvdenoise::imaging
