#include "imaging/settings/automatic_settings.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <utility>
#include <vector>

#include "imaging/settings/rounding.hpp"

namespace tvdenoise::imaging {
namespace {

/// With fewer, the risk estimate is noisier than the typical alpha is wrong.
constexpr int kFewestRiskSamples = 4000;
/// Below what floats resolve in data of range 1.
constexpr double kLeastSigma = 1e-8;
/// Alpha is sought within a factor of five of the typical one, and the chroma weight within about two.
constexpr double kSearchStep = 1.5;
constexpr int kMostAlphaSteps = 4;
constexpr int kMostChromaSteps = 2;
/// The trend is tried in thirds. What is left without it bears a lower alpha, by this factor a step.
constexpr int kTrendSteps = 3;
constexpr double kAlphaPerTrendStep = 0.95;
/// Large triangles average noise away by themselves, which is worth this much of alpha times sigma.
constexpr double kCoarseMeshFidelity = 0.2;
/// For white noise the error changes by under 0.02 dB from 1.5 to 4. The pilot keeps some blotches of
/// processed noise, which must not pass for edges.
constexpr double kEdgeWeightIfWhite = 2.5;
constexpr double kEdgeWeightIfProcessed = 1.8;
/// Compression gathers the noise at the edges, and has already smoothed the slopes between them.
constexpr double kEdgeWeightIfCompressed = 0.2;
constexpr double kTrendIfCompressed = 0.5;
/// Cameras leave blotches of colour that are wider than the blocks can measure.
constexpr double kChromaExcessIfProcessed = 0.4;
/// The risk is sensitive to the noise's level, which is uncertain for processed noise and a guess for
/// compressed. Alpha then moves only this share of the way from the typical one.
constexpr double kRiskTrustIfProcessed = 0.7;
constexpr double kRiskTrustIfCompressed = 0.2;
/// What progress takes the number of risk estimates to be.
constexpr double kUsualEstimates = 8;

/// Of the image, for the risk estimate. The patch stage hardly minds a guide whose alpha is a little off.
constexpr double kSampledShare = 0.1;
constexpr double kSampledShareForGuide = 0.025;

std::vector<Crop> sample_crops(const Grid& grid, const CropReader& read_crops, double share) {
  constexpr int kCropSide = 40;
  constexpr Zyx kBox{20, 20, 32};  // a row of 32 fills the solver's vectors
  constexpr double kFewestCrops = 12;
  constexpr double kMostCrops = 96;
  if (grid.axes == 3) {
    return read_crops(
        {std::min(kBox[0], grid.size[0]), std::min(kBox[1], grid.size[1]), std::min(kBox[2], grid.size[2])},
        kFewestCrops);
  }
  const double wanted = share * grid.samples() / (kCropSide * kCropSide);
  return read_crops({1, kCropSide, kCropSide},
                    static_cast<int>(std::clamp(wanted, kFewestCrops, kMostCrops)));
}

struct Minimum {
  double factor;
  double risk;
};

/// The factor, within `most_steps` of kSearchStep either way, that minimises `risk`. Walks downhill from 1,
/// where the risk is known, and takes the vertex of the parabola through the last three steps.
Minimum least_risky_factor(int most_steps, double risk_at_one, const std::function<double(double)>& risk) {
  const auto factor = [](double step) { return std::pow(kSearchStep, step); };
  double behind = risk_at_one;
  double here = risk(factor(-1));
  const int direction = here < behind ? -1 : 1;
  if (direction > 0) std::swap(behind, here);
  int step = std::min(direction, 0);
  for (; std::abs(step) < most_steps; step += direction) {
    const double ahead = risk(factor(step + direction));
    if (ahead > here) {
      const double vertex = (behind - ahead) / (2 * (behind - 2 * here + ahead));
      return {factor(step + direction * vertex), here - (behind - ahead) * vertex / 4};
    }
    behind = std::exchange(here, ahead);
  }
  return {factor(step), here};
}

ModelChoice typical_model(const Grid& grid, const NoiseLevels& noise, const Settings& given) {
  // A photograph's chroma is smoother than its luma, and noisier chroma needs more still.
  constexpr double kTypicalChromaWeight = 3;
  constexpr double kMostChromaOverLuma = 3;
  const double sigma = std::max(noise.luma, kLeastSigma);
  ModelChoice choice;
  choice.edge_weight = given.edge_weight.value_or(to_digits(
      std::lerp(std::lerp(kEdgeWeightIfWhite, kEdgeWeightIfProcessed, processed_share(noise.luma_shape)),
                kEdgeWeightIfCompressed, noise.compressed),
      2));
  // Correlated noise has less power in all than white noise of its level, and so pays for less smoothing.
  constexpr double kFidelityExponent = 0.25;
  choice.alpha = typical_fidelity(choice.edge_weight) / sigma /
                 std::pow(noise.luma_shape.mean_power(), kFidelityExponent * (1 - noise.compressed));
  // A voxel has three gradients where a pixel has two, so it bears a larger alpha; less so if it is long.
  double gradients = 0;
  for (int axis = 0; axis < 3; ++axis) gradients += grid.size[axis] > 1 ? 1 / grid.spacing[axis] : 0;
  if (grid.axes == 3) choice.alpha *= std::max(gradients, 1.0) / 2;
  choice.chroma_weight = given.chroma_weight.value_or(
      kTypicalChromaWeight * std::clamp(noise.chroma / sigma, 1.0, kMostChromaOverLuma));
  choice.trend = given.trend.value_or(to_digits(kTrendIfCompressed * noise.compressed, 1));
  return choice;
}

ModelChoice least_risky_model(ModelChoice start, const NoiseLevels& noise, const Settings& given,
                              int channels, const std::function<double(const ModelChoice&)>& risk) {
  ModelChoice best = start;
  double least = risk(best);
  const auto search = [&](double ModelChoice::*setting, int most_steps) {
    const Minimum minimum = least_risky_factor(most_steps, least, [&](double factor) {
      ModelChoice trial = best;
      trial.*setting *= factor;
      return risk(trial);
    });
    best.*setting *= minimum.factor;
    least = minimum.risk;
  };
  search(&ModelChoice::alpha, kMostAlphaSteps);
  for (int step = 1; !given.trend && step <= kTrendSteps; ++step) {
    ModelChoice trial = best;
    trial.trend = to_digits(1.0 * step / kTrendSteps, 2);
    if (trial.trend <= best.trend) continue;
    trial.alpha *= kAlphaPerTrendStep;
    const double with_trend = risk(trial);
    if (with_trend >= least) break;
    best = trial;
    least = with_trend;
    if (best.trend == 1) search(&ModelChoice::alpha, kMostAlphaSteps);
  }
  // Most of processed chroma noise is coarser than the blocks can measure.
  const double chroma_trust = 1 - processed_share(noise.chroma_shape);
  if (channels > 1 && !given.chroma_weight && chroma_trust > 0)
    search(&ModelChoice::chroma_weight, kMostChromaSteps);

  const double alpha_trust =
      std::lerp(std::lerp(1.0, kRiskTrustIfProcessed, processed_share(noise.luma_shape)),
                kRiskTrustIfCompressed, noise.compressed);
  best.alpha = start.alpha * std::pow(best.alpha / start.alpha, alpha_trust);
  best.chroma_weight = start.chroma_weight * std::pow(best.chroma_weight / start.chroma_weight, chroma_trust);
  return best;
}

/// In a volume, edge weights keep the contrast of grains and pores, and roughen soft tissue.
ModelChoice with_best_edge_weight(const ModelChoice& first, const RiskEstimate& estimate,
                                  const NoiseLevels& noise, Settings given, int channels,
                                  const std::function<double(const ModelChoice&)>& risk) {
  ModelChoice best = first;
  double least = risk(first);
  // The least is not 0, so that the chosen settings spare outliers as the choice did.
  for (const double edge_weight : {0.1, 1.0, 6.0}) {
    ModelChoice trial = first;
    trial.edge_weight = edge_weight;
    trial.alpha *= estimate.mean_weight(edge_weight) / estimate.mean_weight(first.edge_weight);
    const double of_trial = risk(trial);
    if (of_trial < least) best = trial;
    least = std::min(least, of_trial);
  }
  if (best.edge_weight == first.edge_weight) return best;
  given.trend = best.trend;
  given.chroma_weight = best.chroma_weight;
  return least_risky_model(best, noise, given, channels, risk);
}

}  // namespace

double typical_fidelity(double edge_weight) {
  constexpr double kPlainFidelity = 1.5;
  return kPlainFidelity / std::sqrt(1 + 2 * edge_weight);
}

ModelChoice choose_model(const Grid& grid, const CropReader& read_crops, const ResolvedNoise& noise,
                         const Options& options, const Settings& given, const Reporter& report) {
  ModelChoice best = typical_model(grid, noise.measured, given);
  if (options.mesh != MeshKind::uniform && noise.levels.luma <= kLeastSigma) return best;
  const double for_coarse_mesh =
      options.mesh == MeshKind::uniform
          ? 0
          : (1 - processed_share(noise.measured.luma_shape)) * kCoarseMeshFidelity / noise.levels.luma;
  const std::vector<Crop> crops =
      noise.levels.luma > kLeastSigma
          ? sample_crops(grid, read_crops, options.texture ? kSampledShareForGuide : kSampledShare)
          : std::vector<Crop>();
  if (!crops.empty()) {
    ResolvedNoise expected = noise;
    expected.measured.chroma *= 1 + kChromaExcessIfProcessed * processed_share(noise.measured.chroma_shape);
    const RiskEstimate estimate(grid, crops, expected);
    const auto channels = static_cast<int>(crops.front().data.size());
    int estimates = 0;
    const auto risk = [&](const ModelChoice& trial) {
      report(++estimates / kUsualEstimates);
      return estimate.mean_squared_error(trial);
    };
    if (estimate.samples() >= kFewestRiskSamples) {
      best = least_risky_model(best, noise.measured, given, channels, risk);
      if (grid.axes == 3 && !given.edge_weight)
        best = with_best_edge_weight(best, estimate, noise.measured, given, channels, risk);
    }
  }
  best.alpha += for_coarse_mesh;
  return best;
}

}  // namespace tvdenoise::imaging
