#include "imaging/noise/readings.hpp"

#include <cfloat>

namespace tvdenoise::imaging {
namespace {

using RingPowers = std::array<double, kRings>;

/// Chi-squared between a block's spectrum and the noise's. Pure noise has 4 on average.
constexpr Ramp kFitsSpectrum{10, 5};
/// The error of the noise's own spectrum, as a variance of logarithms.
constexpr double kSpectrumError = 0.01;
/// A soft edge's power falls faster than this from ring to ring, and so does not reach the reading. Texture's
/// falls by 3 or less.
constexpr double kFallOfSoftEdges = 6;
/// Noise whose level changes within a block stays below these kurtoses; impulses and sharp edges do not.
constexpr Ramp kFreeOfSpikes{10, 5};
constexpr Ramp kFreeOfEdges{4.5, 3.5};
/// Processed noise has much the spectrum of texture, so no block is surely pure.
constexpr double kPurityIfProcessed = 0.4;
/// Where no block looks pure, the fit still rises to the lowest readings.
constexpr double kLeastPurity = 0.01;

/// Over a ring and the next.
double mean_from(int ring, const RingPowers& values) {
  const int first = ring_sizes()[ring];
  const int second = ring_sizes()[ring + 1];
  return (first * values[ring] + second * values[ring + 1]) / (first + second);
}

/// The first of the two rings in which the noise stands out most from a scene.
int clearest_rings(const RingPowers& noise) {
  RingPowers scene{};
  for (int ring = 0; ring < kRings; ++ring) scene[ring] = scene_power(ring) / noise[ring];
  int clearest = 1;
  for (int ring = 2; ring + 1 < kRings; ++ring) {
    if (mean_from(ring, scene) < mean_from(clearest, scene)) clearest = ring;
  }
  return clearest;
}

/// Of powers that pure noise would leave at 1.
double spectral_misfit(const RingPowers& ratios, int clearest) {
  double misfit = 0;
  for (int ring = 1; ring < kRings; ++ring) {
    double ratio = ratios[ring];
    if (ratio > 1 && ring < clearest)
      ratio = std::max(1.0, ratio - std::max(0.0, ratios[ring - 1] - 1) / kFallOfSoftEdges);
    const float miss = std::log(std::max(static_cast<float>(ratio), FLT_MIN));
    misfit += miss * miss / (2.0 / ring_sizes()[ring] + kSpectrumError);
  }
  return misfit;
}

}  // namespace

Readings read_blocks(const BlockSample& sample, const NoiseShape& shape) {
  RingPowers noise{};
  for (int ring = 0; ring < kRings; ++ring) noise[ring] = std::max(shape[ring] * shape[ring], 1e-12);
  const int clearest = clearest_rings(noise);
  const double processed = processed_share(shape);

  Readings readings;
  readings.reserve(sample.blocks.size());
  for (const SampledBlock& block : sample.blocks) {
    RingPowers ratios{};
    for (int ring = 0; ring < kRings; ++ring) ratios[ring] = block.luma.power[ring] / noise[ring];
    const double variance = std::max<double>(mean_from(clearest, ratios), FLT_MIN);
    for (double& ratio : ratios) ratio /= variance;
    const double purity = kFitsSpectrum(spectral_misfit(ratios, clearest)) *
                          std::lerp(kFreeOfSpikes(block.luma.spikiness),
                                    kPurityIfProcessed * kFreeOfEdges(block.luma.kurtosis), processed);
    readings.push_back({block.cell, block.brightness, std::log(static_cast<float>(variance)),
                        static_cast<float>(std::max(purity, kLeastPurity))});
  }
  return readings;
}

double total_loss(const Readings& readings, float fit) {
  double loss = 0;
  for (const Reading& reading : readings) loss += pull(reading, fit) * huber_loss(reading.level - fit);
  return loss;
}

float caution_against_rise(const Reading& reading) {
  constexpr float kCautionPerTexturedBlock = 0.25F;
  return kCautionPerTexturedBlock * (1 - reading.purity);
}

float fit_level(const Readings& readings, bool cautious) {
  /// Pure readings that a group must outweigh to leave the level 0.
  constexpr float kCaution = 2;
  float against_rise = 0;
  for (const Reading& reading : readings) against_rise += caution_against_rise(reading);
  constexpr float kPrecision = 0.004F;
  if (readings.empty()) return 0;
  const auto [lowest, highest] = std::ranges::minmax(readings, {}, &Reading::level);
  // No variance in single precision has a larger logarithm. The bounds also keep the bisection finite.
  constexpr float kMostLevel = 87;
  float low = std::fmax(std::fmin(lowest.level, 0.0F), -kMostLevel);
  float high = std::fmin(std::fmax(highest.level, 0.0F), kMostLevel);
  // The loss is convex, so its slope can be bisected.
  while (high - low > kPrecision) {
    const float fit = (low + high) / 2;
    const float caution = cautious ? kCaution + (fit > 0 ? against_rise : 0) : 0;
    float force = caution * std::clamp(-fit, -kReadingSpread, kReadingSpread);
    for (const Reading& reading : readings) {
      const float miss = reading.level - fit;
      force += reading.purity * std::min(std::max(miss, 0.0F), kReadingSpread) +
               std::max(std::min(miss, 0.0F), -kReadingSpread);
    }
    (force > 0 ? low : high) = fit;
  }
  return (low + high) / 2;
}

}  // namespace tvdenoise::imaging
