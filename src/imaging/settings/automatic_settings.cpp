#include "imaging/settings/automatic_settings.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "imaging/priors/give_back.hpp"
#include "imaging/settings/least_risky_blend.hpp"
#include "imaging/settings/model_search.hpp"
#include "imaging/settings/rounding.hpp"

namespace tvdenoise::imaging {
namespace {

/// With fewer, the risk estimate is noisier than the typical alpha is wrong.
constexpr std::size_t kFewestRiskSamples = 2000;
/// Below what floats resolve in data of range 1.
constexpr double kLeastSigma = 1e-8;
/// Large triangles average noise away by themselves, which is worth this share of alpha.
constexpr double kCoarseMeshFidelity = 0.3;
/// The solve shows its triangles as it is and through Wiener's filter. Blurs and patches hide them, so where
/// those have most of the blend, one mesh is enough.
constexpr double kShareThatShowsTriangles = 0.5;
/// For white noise the error changes by under 0.02 dB from 1.5 to 4.
constexpr double kUsualEdgeWeight = 2.5;
/// Compression gathers the noise at the edges, and has already smoothed the slopes between them.
constexpr double kEdgeWeightIfCompressed = 0.2;
constexpr double kTrendIfCompressed = 0.5;

double in_tenths(double value) {
  return std::round(10 * value) / 10;
}

std::vector<Crop> sample_crops(const Grid& grid, const CropReader& read_crops) {
  constexpr int kMostSide = 64;
  if (grid.axes == 3) {
    // Rows of 32 fill the solver's vectors. A thin volume gets wider boxes.
    constexpr Zyx kBox{20, 20, 32};
    constexpr int kBoxes = 12;
    const int planes = std::min(grid.size[0], kBox[0]);
    const int columns = std::min(grid.size[2], 2 * planes > kBox[0] ? kBox[2] : kMostSide);
    const int rows = std::min({kBox[0] * kBox[1] * kBox[2] / planes / columns, grid.size[1], kMostSide});
    return read_crops({planes, rows, columns}, kBoxes);
  }
  // With the fewest, the blend is within 0.02 dB of that from the whole image.
  constexpr double kFewestPixels = 37000;
  constexpr double kMostPixels = 150000;
  constexpr double kSampledShare = 0.03;
  const int shorter = std::min(grid.size[1], grid.size[2]);
  const int side = shorter / ((shorter + kMostSide - 1) / kMostSide);
  if (side <= kNoiseBlockSide / 2) return {};
  return read_crops({1, side, side},
                    static_cast<int>(std::clamp(kSampledShare * grid.samples(), kFewestPixels, kMostPixels) /
                                     (side * side)));
}

/// The best for a typical photograph with this noise.
ModelChoice typical_model(const Grid& grid, const NoiseLevels& noise, const Settings& given) {
  // A photograph's chroma is smoother than its luma, and noisier chroma needs more still.
  constexpr double kTypicalChromaWeight = 3;
  constexpr double kMostChromaOverLuma = 3;
  // Correlated noise has less power in all than white noise of its level, and so pays for less smoothing.
  constexpr double kFidelityExponent = 0.25;
  const double sigma = std::max(noise.luma, kLeastSigma);
  ModelChoice choice;
  choice.edge_weight = given.edge_weight.value_or(
      to_digits(std::lerp(kUsualEdgeWeight, kEdgeWeightIfCompressed, noise.compressed), 2));
  choice.coupling = given.coupling.value_or(1);
  choice.alpha = typical_fidelity(choice.edge_weight) * fidelity_for_gradients(grid, choice.coupling) /
                 sigma / std::pow(noise.luma_shape.mean_power(), kFidelityExponent * (1 - noise.compressed));
  choice.chroma_weight = given.chroma_weight.value_or(
      kTypicalChromaWeight * std::clamp(noise.chroma / sigma, 1.0, kMostChromaOverLuma));
  choice.trend = given.trend.value_or(in_tenths(kTrendIfCompressed * noise.compressed));
  return choice;
}

/// The noise that the risk is reckoned for. A blend suffers more from a level that is a little low than from
/// one that is a little high. But where it may be far off, detail that is taken for noise is the greater
/// loss.
ResolvedNoise hedged(ResolvedNoise noise) {
  constexpr double kMargin = 1.3;
  constexpr double kCaution = 4;
  const double doubt = noise.measured.doubt;
  const double factor = std::exp(doubt * (kMargin - kCaution * doubt));
  noise.measured.luma *= factor;
  noise.measured.chroma *= factor;
  return noise;
}

/// Adds the shares to the choice, and what its result shows.
void choose_blend(RiskEstimate& estimate, const NoiseLevels& noise, bool colour, bool texture,
                  ModelChoice& choice) {
  estimate.solve(choice);
  const std::array<BlendRisk, 2> risks = estimate.weigh_candidates(texture);
  std::array<Shares, 2>& shares = choice.shares.emplace();
  shares[0] = least_risky_blend(risks[0], texture, noise.luma, 1 - noise.compressed);
  shares[1] = colour ? least_risky_blend(risks[1], texture, noise.chroma, 1 - noise.compressed) : shares[0];
  if (shares[0][kSolveCandidate] + shares[0][kWienerCandidate] < kShareThatShowsTriangles) choice.effort = 1;
  choice.evidence = estimate.examine(shares);
  choice.give_back = to_digits(kUsualGiveBack * std::max(1.0, choice.evidence->residue_spread), 2);
}

}  // namespace

double typical_fidelity(double edge_weight) {
  constexpr double kPlainFidelity = 1.5;
  return kPlainFidelity / std::sqrt(1 + 2 * edge_weight);
}

ModelChoice choose_model(const Grid& grid, const CropReader& read_crops, const ResolvedNoise& noise,
                         const Options& options, const Settings& given, const Reporter& report) {
  const NoiseLevels& measured = noise.measured;
  const ModelChoice typical = typical_model(grid, measured, given);
  if (noise.levels.luma <= kLeastSigma) return typical;
  const bool blends = !given.sigma || given.blend.contains(kOpenBlend);
  ModelChoice best = typical;
  const std::vector<Crop> crops = sample_crops(grid, read_crops);
  if (!crops.empty() && crops.size() * crops.front().data.front().total() >= kFewestRiskSamples) {
    const bool colour = crops.front().data.size() > 1;
    const ResolvedNoise expected = given.sigma ? noise : hedged(noise);
    ModelSearch search(grid, crops, expected, typical, report);
    if (grid.axes == 3 && blends && !given.coupling) search.search_coupling();
    search.search_alpha();
    if (!given.trend) search.search_trend(blends);
    if (colour && !given.chroma_weight) search.search_chroma_weight();
    if (grid.axes == 3 && !given.edge_weight) search.search_edge_weight();
    // Compression ties the noise to the picture, which Stein's estimate does not allow for.
    best = search.best;
    best.alpha *= std::pow(typical.alpha / best.alpha, measured.compressed);
    best.chroma_weight *= std::pow(typical.chroma_weight / best.chroma_weight, measured.compressed);
    if (!given.trend) best.trend = in_tenths(std::lerp(best.trend, typical.trend, measured.compressed));
    if (blends) choose_blend(search.estimate, measured, colour, options.texture, best);
  }
  if (options.mesh != MeshKind::uniform)
    best.alpha *= 1 + (1 - processed_share(measured.luma_shape)) * kCoarseMeshFidelity;
  return best;
}

}  // namespace tvdenoise::imaging
