#include "imaging/automatic_settings.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <opencv2/core.hpp>
#include <utility>
#include <vector>

#include "imaging/block_statistics.hpp"
#include "imaging/edge_weights.hpp"
#include "imaging/risk_estimate.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kCropSide = 40;
/// With fewer, the risk estimate is noisier than the typical alpha is wrong.
constexpr std::size_t kFewestRiskCrops = 4;
/// Below what floats resolve in data of range 1.
constexpr double kLeastSigma = 1e-8;
/// Alpha is sought within a factor of five of the typical one.
constexpr double kAlphaStep = 1.5;
constexpr int kMostAlphaSteps = 4;
/// Large triangles smooth flat areas by themselves, which is worth this much of alpha times sigma.
constexpr double kCoarseMeshFidelity = 0.2;

/// A tenth of the image, within bounds, without the crops whose noise is clipped and so not Gaussian.
std::vector<Planes> sample_crops(const PlaneSource& source) {
  constexpr double kFewestCrops = 12;
  constexpr double kMostCrops = 96;
  const cv::Size size = source.size();
  const double tenth = 0.1 * size.width * size.height / (kCropSide * kCropSide);
  const cv::Rect centre((kCropSide - kNoiseBlockSide) / 2, (kCropSide - kNoiseBlockSide) / 2, kNoiseBlockSide,
                        kNoiseBlockSide);
  std::vector<Planes> crops;
  for (const cv::Rect& square :
       spread_squares(size, kCropSide, static_cast<int>(std::clamp(tenth, kFewestCrops, kMostCrops)))) {
    Planes crop = source.read(square);
    if (!is_clipped_or_padded(measure_block(crop.front()(centre)))) crops.push_back(std::move(crop));
  }
  return crops;
}

/// The total variation of the planes' pilot estimates.
double total_slope(const Planes& planes, double sigma) {
  cv::Mat slopes = cv::Mat::zeros(planes.front().size(), CV_32F);
  for (const cv::Mat& plane : planes) add_squared_slopes(plane, sigma, 1, slopes);
  cv::sqrt(slopes, slopes);
  return cv::sum(slopes)[0];
}

/// The best alpha times sigma for a typical photograph. Edge weights lower the total variation, and so alpha.
double typical_fidelity(double edge_weight) {
  return 1.5 / std::sqrt(1 + 2 * edge_weight);
}

/// 0 for white noise, rising to 1 for noise that has lost half its finest detail to a camera or to JPEG.
double processed_share(const NoiseShape& shape) {
  return std::min(1.0, 2 * (1 - shape.back()));
}

/// Cameras and JPEG leave less noise in the flattest blocks, where it is measured, than elsewhere. These
/// factors are empirical, from six camera pictures and from JPEG at quality 75.
NoiseLevels typical_noise(NoiseLevels noise) {
  const auto raise = [](NoiseShape& shape, double excess) {
    const double factor = 1 + excess * processed_share(shape);
    for (double& amplitude : shape) amplitude *= factor;
  };
  raise(noise.luma_shape, 0.2);
  raise(noise.chroma_shape, 0.6);
  return noise;
}

/// Walks downhill from step 0, and returns the vertex of the parabola through the last three steps.
double least_risky_step(const std::function<double(int)>& risk) {
  double behind = risk(0);
  double here = risk(-1);
  const int direction = here < behind ? -1 : 1;
  if (direction > 0) std::swap(behind, here);
  int step = std::min(direction, 0);
  for (; std::abs(step) < kMostAlphaSteps; step += direction) {
    const double ahead = risk(step + direction);
    if (ahead > here) return step + direction * (behind - ahead) / (2 * (behind - 2 * here + ahead));
    behind = std::exchange(here, ahead);
  }
  return step;
}

}  // namespace

double choose_chroma_weight(const PlaneSource& source, NoiseLevels noise) {
  constexpr double kLeastWeight = 2;
  constexpr double kMostWeight = 6;
  constexpr double kWeightPerSlopeRatio = 1.3;
  constexpr double kMostNoiseRatio = 3;
  if (source.channels() == 1) return 1;
  double luma_slope = 0;
  double chroma_slope = 0;
  for (const Planes& crop : sample_crops(source)) {
    luma_slope += total_slope({crop[0]}, noise.luma);
    chroma_slope += total_slope({crop[1], crop[2]}, noise.chroma_for_edges());
  }
  const double weight = chroma_slope > 0 ? kWeightPerSlopeRatio * luma_slope / chroma_slope : kLeastWeight;
  const double noise_ratio =
      std::clamp(noise.chroma / std::max(noise.luma, kLeastSigma), 1.0, kMostNoiseRatio);
  return std::clamp(weight, kLeastWeight, kMostWeight) * noise_ratio;
}

double choose_alpha(const PlaneSource& source, NoiseLevels noise, MeshKind mesh, double chroma_weight,
                    double edge_weight) {
  const double sigma = std::max(noise.luma, kLeastSigma);
  double alpha = typical_fidelity(edge_weight) / sigma;
  const std::vector<Planes> crops = sample_crops(source);
  if (noise.luma > kLeastSigma && crops.size() >= kFewestRiskCrops) {
    const RiskEstimate risk(crops, typical_noise(noise), edge_weight);
    const auto chroma = static_cast<float>(chroma_weight);
    const double steps = least_risky_step([&](int step) {
      return risk.mean_squared_error(
          {alpha * std::pow(kAlphaStep, step), source.channels(), {1, chroma, chroma}});
    });
    // The level of processed noise is uncertain, and the risk is sensitive to it: go half way.
    alpha *= std::pow(kAlphaStep, steps * (1 - processed_share(noise.luma_shape) / 2));
  }
  return mesh == MeshKind::uniform ? alpha : alpha + kCoarseMeshFidelity / sigma;
}

bool is_oversmoothed(double removed, const Parameters& parameters) {
  // Less than a grey level of the data's range cannot be seen, however clean the image was.
  constexpr double kVisible = 1.0 / 255;
  const NoiseLevels& noise = parameters.noise;
  const int channels = parameters.model.channels;
  const double sigma =
      std::sqrt((noise.luma * noise.luma + (channels - 1) * noise.chroma * noise.chroma) / channels);
  // A picture that is fainter than its noise can be wiped out by removing little more than the noise.
  const bool far_too_small =
      parameters.model.alpha * noise.luma < typical_fidelity(parameters.edge_weight) / 20;
  return removed > std::max((far_too_small ? 1 : 2) * sigma, kVisible);
}

}  // namespace tvdenoise::imaging
