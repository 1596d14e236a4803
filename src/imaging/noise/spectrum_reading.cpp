#include "imaging/noise/spectrum_reading.hpp"

#include <cmath>
#include <opencv2/core.hpp>
#include <tuple>

#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

/// Chroma over luma in the rings from 0 on, at least. At coarse scales a camera's red, green and blue have
/// independent noise, which JPEG hides from the blocks by turning it into steps between them.
constexpr std::array kChromaIfCompressed = {0.7, 0.4, 0.2, 0.15};

struct PlaneReading {
  std::array<double, kBands> powers{};
  double doubt = 0;
  double compressed = 0;
  double hazard = 0;
};

double chance(double log_odds) {
  return 1 / (1 + std::exp(-log_odds));
}

PlaneReading read_plane(const SpectrumEvidence& evidence, const Perceptron& regression) {
  PlaneReading reading;
  if (evidence.inputs.empty()) return reading;
  const std::vector<float> outputs = regression(evidence.inputs);
  if (!(outputs[kLogVariance] > 0.75F * kLogVarianceOfNone)) return reading;
  const auto power = [&](int output) {
    return std::exp(1.0 * evidence.anchor +
                    std::clamp(outputs[output], 2 * kLogVarianceOfNone, -2 * kLogVarianceOfNone));
  };
  const bool white = outputs[kOddsOfWhite] > 0;
  for (int band = 0; band < kBands; ++band) reading.powers[band] = power(white ? kLogVariance : band);
  if (white && evidence.ceiling) {
    // The mean of a logarithm is 3% low, and chance adds a little.
    constexpr double kMargin = 1.08;
    reading.powers.fill(std::min(reading.powers[0], kMargin * std::exp(1.0 * *evidence.ceiling)));
  }
  reading.doubt = std::exp(std::min(outputs[kLogDoubt], 2.0F)) / 2;
  reading.compressed = white ? 0 : std::round(10 * chance(outputs[kOddsOfCompressed])) / 10;
  reading.hazard = chance(outputs[kOddsOfHarm]);
  return reading;
}

double level_from_differences(const Planes& planes) {
  constexpr std::size_t kFewestDifferences = 8;
  std::vector<float> differences;
  for (const cv::Mat& plane : planes) {
    const cv::Mat wide = plane.cols >= plane.rows ? plane : cv::Mat(plane.t());
    for (int y = 0; y < wide.rows; ++y) {
      const auto* row = wide.ptr<float>(y);
      for (int x = 2; x < wide.cols; ++x)
        differences.push_back(std::abs(row[x] - 2 * row[x - 1] + row[x - 2]));
    }
  }
  if (differences.size() < kFewestDifferences) return 0;
  return quantile(differences, 0.5) / (kMedianOfAbsoluteNormal * std::sqrt(6.0));
}

/// A second opinion where the regression sees a drawing: rare counts too are mostly level, but have no edges.
PlaneReading read_white_blocks(const Blocks& blocks, const std::vector<float>& variances) {
  constexpr double kDoubtOfSecondOpinion = 0.25;
  double sum = 0;
  std::size_t white = 0;
  for (const BlockStatistics& block : blocks) {
    if (!block.is_white()) continue;
    sum += ring_mean(block.power, 1, kRings) / (variances.empty() ? 1 : variances[block.cell]);
    ++white;
  }
  PlaneReading reading;
  if (white < kFewestBlocks || 2 * white < blocks.size()) return reading;
  reading.powers.fill(sum / static_cast<double>(white));
  reading.doubt = kDoubtOfSecondOpinion;
  reading.hazard = 1;
  return reading;
}

}  // namespace

std::pair<double, NoiseShape> level_and_shape(const std::array<double, kBands>& powers, bool chroma) {
  if (std::ranges::min(powers) == std::ranges::max(powers)) return {std::sqrt(powers[0]), kWhiteNoise};
  // Cameras smooth chroma more than luma, so its level is a coarser one.
  const double variance =
      std::sqrt(ring_mean(powers, chroma ? 0 : 1, chroma ? 0 : 1) * ring_mean(powers, 1, 1));
  NoiseShape shape;
  for (int band = 0; band < kBands; ++band) shape.powers[band] = powers[band] / variance;
  return {std::sqrt(variance), shape};
}

NoiseLevels estimate_noise(const BlockSample& sample, const std::vector<float>& variances,
                           const NoiseRegressions& regressions) {
  const std::vector<SpectrumEvidence> evidence = gather_evidence(sample, variances);
  PlaneReading luma = read_plane(evidence[0], regressions.spectrum);
  if (luma.powers == PlaneReading().powers) luma = read_white_blocks(sample.luma(), variances);
  // If neither the flat blocks nor the reading reach a grey level of the data's range, no error can be seen.
  constexpr double kVisiblePower = 1.0 / (255 * 255);
  if (std::max(std::exp(1.0 * evidence[0].anchor), ring_mean(luma.powers, -1, kRings)) < kVisiblePower)
    luma.hazard = 0;
  NoiseLevels noise{.compressed = luma.compressed, .doubt = luma.doubt, .hazard = luma.hazard};
  std::tie(noise.luma, noise.luma_shape) = level_and_shape(luma.powers, false);
  if (evidence.size() == 1 || noise.luma == 0) return noise;

  const std::array chroma = {read_plane(evidence[1], regressions.spectrum).powers,
                             read_plane(evidence[2], regressions.spectrum).powers};
  std::array<double, kBands> both{};
  for (int band = 0; band < kBands; ++band) both[band] = (chroma[0][band] + chroma[1][band]) / 2;
  const std::array<double, kBands> seen = both;
  for (int band = 0; band < kBands; ++band) {
    const double least = kChromaIfCompressed[std::clamp(kRingOfBand[band], 0, 3)];
    both[band] = std::max(both[band], luma.compressed * least * least * luma.powers[band]);
  }
  std::tie(noise.chroma, noise.chroma_shape) = level_and_shape(both, true);
  for (int c = 0; c < 2 && noise.chroma > 0 && both == seen; ++c)
    noise.chroma_factors[c] = std::sqrt(ring_mean(chroma[c], 0, kRings) / ring_mean(both, 0, kRings));
  return noise;
}

NoiseLevels estimate_noise_without_blocks(const PlaneSource& source) {
  constexpr int kLongestSide = 4096;
  constexpr double kDoubtWithoutBlocks = 0.2;
  const cv::Size size = source.size();
  const cv::Size part(std::min(size.width, kLongestSide), std::min(size.height, kLongestSide));
  const Planes planes = source.read({{(size.width - part.width) / 2, (size.height - part.height) / 2}, part});
  return {level_from_differences({planes.front()}),
          level_from_differences({planes.begin() + 1, planes.end()}),
          kWhiteNoise,
          kWhiteNoise,
          0,
          kDoubtWithoutBlocks};
}

}  // namespace tvdenoise::imaging
