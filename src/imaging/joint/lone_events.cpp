#include "imaging/joint/lone_events.hpp"

#include <cmath>

#include "imaging/joint/member.hpp"
#include "imaging/planes/blur.hpp"

namespace tvdenoise::imaging::joint {
namespace {

/// In deviations of Gaussian noise, which reaches neither in a thousand frames.
constexpr float kLonePixel = 7;
constexpr float kLoneSpot = 5.5F;

/// As rare in noise of this skewness as `deviations` in Gaussian noise, after Cornish and Fisher.
inline float as_rare_as(float deviations, float skewness) {
  return deviations + skewness * (deviations * deviations - 1) / 6;
}

/// Few photons have a long tail. Their skewness is this over the noise's factor.
float skewness_of_rest(const cv::Mat& rest, const cv::Mat& factor) {
  constexpr float kMostDeviations = 8;
  const cv::Mat cubes = picture_of(rest.size(), [at = rest.ptr<float>(), by = factor.ptr<float>()](int i) {
    const float value = std::min(std::max(at[i], -kMostDeviations), +kMostDeviations);
    return value * value * value * by[i];
  });
  return std::max(0.0F, static_cast<float>(cv::mean(cubes)[0]));
}

/// At least 1. Where a member is brighter than the others, so is its noise. `fine` is the rest under a blur
/// of 1.
cv::Mat local_deviation(const cv::Mat& rest, const cv::Mat& fine) {
  constexpr float kMostPower = 16;           // so that one pixel does not hide itself
  constexpr double kShareBeyondBlur = 0.76;  // of white noise's power
  const cv::Mat powers = picture_of(rest.size(), [at = rest.ptr<float>(), smooth = fine.ptr<float>()](int i) {
    return std::min((at[i] - smooth[i]) * (at[i] - smooth[i]), +kMostPower);
  });
  const cv::Mat variance = blurred(powers, 2.5, 1 / kShareBeyondBlur);
  return picture_of(rest.size(),
                    [at = variance.ptr<float>()](int i) { return std::sqrt(std::max(at[i], 1.0F)); });
}

/// Mirrored noise has up to twice the variance at a border, and four times in a corner.
void weaken_at_border(cv::Mat& smooth, double width) {
  for (int i = 0; i < 1.5 * width && 2 * i + 1 < std::min(smooth.rows, smooth.cols); ++i) {
    const double mirrored = std::sqrt(1 + std::exp(-std::pow((i + 0.5) / width, 2)));
    for (cv::Mat line :
         {smooth.row(i), smooth.row(smooth.rows - 1 - i), smooth.col(i), smooth.col(smooth.cols - 1 - i)})
      line /= mirrored;
  }
}

}  // namespace

void take_lone_events(cv::Mat& rest, const cv::Mat& factor) {
  const cv::Size size = rest.size();
  auto* sample = rest.ptr<float>();
  const auto* noise = factor.ptr<float>();
  const float skewness = skewness_of_rest(rest, factor);
  const cv::Mat fine = blurred(rest, 1);
  const cv::Mat deviations = local_deviation(rest, fine);
  const auto* deviation = deviations.ptr<float>();
  for (auto [smooth, width] : {std::pair(fine, 1.0), std::pair(blurred(rest, 2.5), 2.5)}) {
    weaken_at_border(smooth, width);
    const auto unit = static_cast<float>(blurred_noise(width));
    const cv::Mat spots =
        picture_of(size, [=, at = smooth.ptr<float>(), left = skewness * unit * 4 / 3](int i) {
          return std::abs(at[i]) > unit * deviation[i] * as_rare_as(kLoneSpot, left / noise[i]) ? 1.0F : 0.0F;
        });
    if (cv::countNonZero(spots) == 0) continue;
    // One pixel above the threshold is enough to take all within about 1.8 widths.
    constexpr double kSpread = 30;
    const cv::Mat share = blurred(spots, width, kSpread * width * width);
    for_each_sample(size,
                    [=, taken = share.ptr<float>()](int i) { sample[i] *= std::max(0.0F, 1 - taken[i]); });
  }
  for_each_sample(size, [=](int i) {
    sample[i] =
        std::abs(sample[i]) > deviation[i] * as_rare_as(kLonePixel, skewness / noise[i]) ? 0 : sample[i];
  });
}

}  // namespace tvdenoise::imaging::joint
