#include "imaging/stages/steering_stages.hpp"

#include <opencv2/core/utility.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/edges/trend.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {

StageNeeds NoiseStage::needs() const {
  return {.above = kNoiseModelReach,
          .below = kNoiseModelReach,
          .cost = 0.1,
          .bytes_per_pixel = 4,
          .period = kNoiseBlockSide};
}

int NoiseStage::run(const Strip& strip, const Reporter& /*report*/) {
  const cv::Mat luma = data_.rows(strip.halo_begin, strip.halo_end).front();
  const cv::Mat relative = strip.without_halo(model_.relative_sigma(luma, {0, strip.halo_begin}));
  if (kept_ != nullptr) relative.copyTo(kept_->rowRange(strip.top, strip.bottom));
  noise_.append({relative});
  return strip.bottom;
}

StageNeeds WeightStage::needs() const {
  return {.above = kEdgeWeightReach + kPilotCell - 1,
          .below = kEdgeWeightReach,
          .cost = 0.4,
          .bytes_per_pixel = 4,
          .period = kPilotCell};
}

int WeightStage::run(const Strip& given, const Reporter& /*report*/) {
  Strip strip = given;
  strip.halo_begin = static_cast<int>(cv::alignSize(given.halo_begin, kPilotCell));
  cv::Mat weights = edge_weights(data_.rows(strip.halo_begin, strip.halo_end), parameters_.noise,
                                 parameters_.edge_weight, noise_.plane(strip.halo_begin, strip.halo_end));
  if (cut_off_ != nullptr) cut_off_holes(cut_off_->holes({{0, strip.halo_begin}, weights.size()}), weights);
  weights_.append({strip.without_halo(weights)});
  return strip.bottom;
}

StageNeeds RemoveTrendStage::needs() const {
  return {.above = kTrendReach,
          .below = kTrendReach,
          .cost = 0.1,
          .bytes_per_pixel = 8.0 * parameters_.model.channels};
}

int RemoveTrendStage::run(const Strip& strip, const Reporter& /*report*/) {
  Planes trend;
  Planes rest;
  for (const cv::Mat& plane : data_.rows(strip.halo_begin, strip.halo_end)) {
    trend.push_back(strip.without_halo(smooth_trend(plane, parameters_.trend)));
    rest.push_back(runtime::make_plane(trend.back().size()));
    add_trend(strip.without_halo(plane), -1, trend.back(), rest.back());
    if (kept_ != nullptr) trend.back().copyTo((*kept_)[trend.size() - 1].rowRange(strip.top, strip.bottom));
  }
  trend_.append(trend);
  rest_.append(rest);
  return strip.bottom;
}

int RestoreTrendStage::run(const Strip& strip, const Reporter& /*report*/) {
  const Planes trend = trend_.rows(strip.top, strip.bottom);
  Planes result = result_.rows(strip.top, strip.bottom);
  for (std::size_t c = 0; c < result.size(); ++c) add_trend(result[c], 1, trend[c], result[c]);
  return strip.bottom;
}

}  // namespace tvdenoise::imaging
