#include "imaging/noise/readings.hpp"

#include <cfloat>

#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of the strongest band's power. Weaker bands hold rounding and leakage, and count less.
constexpr double kLeastWeightedPower = 0.01;
/// The least that a doubt or a share is taken to be, so that it has a logarithm.
constexpr float kLeastShare = 1e-6F;

}  // namespace

ShareEvidence::ShareEvidence(const NoiseLevels& noise) {
  const std::array<double, kBands>& powers = noise.luma_shape.powers;
  const double least = kLeastWeightedPower * std::ranges::max(powers);
  double total = 0;
  for (int band = 0; band < kBands; ++band) {
    // The coarsest bands hold few coefficients and most of the scene.
    weights_[band] =
        kRingOfBand[band] < 2 ? 0 : static_cast<float>(kBandSizes[band] / (powers[band] + least));
    total += weights_[band] * powers[band];
    log_shape_[band] = static_cast<float>(std::log(powers[band] + kLeastShare));
  }
  for (float& weight : weights_) weight /= static_cast<float>(total);
  for (const int ring : {0, 2, 3, 4, 5}) context_.push_back(ring_mean(log_shape_, ring, ring));
  context_.push_back(std::log(static_cast<float>(noise.doubt) + 0.01F));
  context_.push_back(static_cast<float>(noise.compressed));
}

float ShareEvidence::variance(const BlockStatistics& block) const {
  float sum = FLT_MIN;
  for (int band = 0; band < kBands; ++band) sum += weights_[band] * block.power[band];
  return sum;
}

std::vector<float> ShareEvidence::inputs(const BlockStatistics& block) const {
  std::vector<float> inputs(kBands + block.traits.size() + context_.size());
  const float whole = variance(block);
  for (int band = 0; band < kBands; ++band)
    inputs[band] =
        std::log(std::clamp(block.power[band] / whole, kLeastShare, 1 / kLeastShare)) - log_shape_[band];
  std::ranges::copy(context_, std::ranges::copy(block.traits, inputs.begin() + kBands).out);
  return inputs;
}

Readings read_blocks(const BlockSample& sample, const NoiseLevels& noise,
                     const NoiseRegressions& regressions) {
  constexpr int kWorkOfBlock = 256;
  const ShareEvidence evidence(noise);
  std::vector<const BlockStatistics*> blocks;
  for (const BlockStatistics& block : sample.luma()) blocks.push_back(&block);
  const auto drawn = [](const BlockStatistics* block) { return block->is_drawn(); };
  if (are_enough(blocks.size() - std::ranges::count_if(blocks, drawn), blocks.size()))
    std::erase_if(blocks, drawn);
  Readings readings(blocks.size());
  runtime::parallel_rows(static_cast<int>(readings.size()), kWorkOfBlock, [&](int begin, int end) {
    for (int k = begin; k < end; ++k) {
      const BlockStatistics& block = *blocks[k];
      const std::vector<float> outputs = regressions.share(evidence.inputs(block));
      const float share = std::clamp(outputs[0], std::log(kLeastShare), 1.0F);
      const float error = std::exp(std::min(outputs[1], 2.0F)) / (kReadingSpread / 2);
      readings[k] = {block.cell,
                     sample.brightness(block),
                     block.scatter() / static_cast<float>(sample.planes.size()),
                     std::log(evidence.variance(block)) + share,
                     share,
                     1 / (1 + error * error)};
    }
  });
  return readings;
}

double total_loss(const Readings& readings, float fit) {
  double loss = 0;
  for (const Reading& reading : readings) loss += reading.weight * huber_loss(reading.level - fit);
  return loss;
}

float fit_level(const Readings& readings, float caution) {
  constexpr int kReweightings = 4;
  float fit = 0;
  for (int round = 0; round <= kReweightings; ++round) {
    const auto trust = [&](float level) { return round == 0 ? 1 : huber_weight(level - fit); };
    float force = 0;
    float stiffness = caution * trust(0) + FLT_MIN;
    for (const Reading& reading : readings) {
      const float weight = reading.weight * trust(reading.level);
      force += weight * reading.level;
      stiffness += weight;
    }
    fit = force / stiffness;
  }
  return fit;
}

}  // namespace tvdenoise::imaging
