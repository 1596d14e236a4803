#include "imaging/patterns/line_pattern.hpp"

#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

/// An offset is expected to be about as large as the noise, which counts like one sample at 0.
constexpr float kWeightOfNoOffset = 1;

/// `width` is in lines.
cv::Mat without_broad_part(const cv::Mat& cells, double width) {
  return cells - blurred(cells, width, {1, HUGE_VAL, 1});
}

/// They have a neighbour on one side only, so nothing tells their offset from a frame round the picture.
void hold_outermost_lines(cv::Mat_<float>& cells, int count) {
  constexpr double kMostDeviations = 2;
  const cv::Mat_<float> sizes = cv::abs(cells);
  const double most =
      kMostDeviations * quantile(std::vector(sizes.begin(), sizes.end()), 0.5) / kMedianOfAbsoluteNormal;
  for (cv::Mat outer : {cells.colRange(0, count), cells.colRange(cells.cols - count, cells.cols)})
    cv::min(cv::Mat(cv::max(outer, -most)), most, outer);
}

}  // namespace

cv::Mat_<float> LinePattern::means_along(const Lines::Sums& sums, double width, bool with_own) const {
  constexpr double kReachInWidths = 3;
  const int segments = lines_.cells.height;
  cv::Mat_<float> means(lines_.cells);
  runtime::parallel_for(segments, [&](int segment) {
    cv::Mat_<float> values(1, means.cols, 0.0F);
    cv::Mat_<float> weights(1, means.cols, kWeightOfNoOffset);
    for (int other = 0; other < segments; ++other) {
      const int apart = std::abs(other - segment);
      const double distance = (lines_.closed ? std::min(apart, segments - apart) : apart) / width;
      if (distance > kReachInWidths || (apart == 0 && !with_own)) continue;
      const double share = std::exp(-distance * distance / 2);
      cv::scaleAdd(sums.values.row(other), share, values, values);
      cv::scaleAdd(sums.weights.row(other), share, weights, weights);
    }
    cv::divide(values, weights, means.row(segment));
  });
  return means;
}

double LinePattern::best_width(const Lines::Sums& sums) const {
  // The picture's own edges run on for a segment or two, and so favour a short width: each must gain this.
  constexpr double kLeastGain = 0.98;
  constexpr double kFineWidth = 2;  // pixels; the picture is weakest in the finest detail
  const cv::Mat own = sums.values / (sums.weights + kWeightOfNoOffset);
  double best = 0;
  double least = HUGE_VAL;
  for (const double width : {HUGE_VAL, 8.0, 4.0, 2.5, 1.6, 1.0}) {
    const cv::Mat miss =
        without_broad_part(own - means_along(sums, width, false), kFineWidth * lines_.per_pixel);
    const double error = sums.weights.dot(cv::abs(miss));
    if (error >= kLeastGain * least) continue;
    least = error;
    best = width;
  }
  return best;
}

void LinePattern::refit(const cv::Mat& residual, const cv::Mat& weights) {
  // In pixels. A scene's own profile outweighs stripes as high as the noise from about this width on.
  constexpr double kBroadWidth = 9;
  constexpr double kNarrowestBroad = 4;
  constexpr double kWidestBroad = 11;
  // Later, the picture has settled to the width that was chosen, and would only confirm it.
  constexpr int kChoosingFits = 2;
  Lines::Sums sums = lines_.sum(residual, weights);
  sums.values += sums.weights.mul(offsets_);
  if (fits_++ < kChoosingFits) width_ = best_width(sums);
  cv::Mat_<float> means = means_along(sums, width_, true);
  hold_outermost_lines(means, cvRound(2 * lines_.per_pixel));
  const double height = std::sqrt(sums.weights.dot(means.mul(means)) / (cv::sum(sums.weights)[0] + 1));
  const double broad = std::clamp(kBroadWidth * height / sigma_, kNarrowestBroad, kWidestBroad);
  offsets_ = without_broad_part(means, broad * lines_.per_pixel);
}

}  // namespace tvdenoise::imaging
