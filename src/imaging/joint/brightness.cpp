#include "imaging/joint/brightness.hpp"

#include <cmath>
#include <numeric>

#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging::joint {
namespace {

constexpr int kSquareSide = 4;

/// The corners of a bounded sample of the small squares that are known.
std::vector<cv::Point> known_squares(const cv::Mat& variance, float unknown) {
  constexpr int kMostSquares = 1024;
  const cv::Size grid = variance.size() / kSquareSide;
  std::vector<cv::Point> corners;
  for (int i = 0; i < grid.area(); i += (grid.area() / kMostSquares) | 1) {
    const cv::Point corner = cv::Point(i % grid.width, i / grid.width) * kSquareSide;
    const cv::Point middle = corner + cv::Point(kSquareSide / 2, kSquareSide / 2);
    if (variance.at<float>(middle) < unknown) corners.push_back(corner);
  }
  return corners;
}

std::vector<double> square_means(const cv::Mat& picture, const std::vector<cv::Point>& corners) {
  std::vector<double> means;
  means.reserve(corners.size());
  for (const cv::Point corner : corners) {
    float sum = 0;
    for (int y = 0; y < kSquareSide; ++y) {
      const auto* row = picture.ptr<float>(corner.y + y, corner.x);
      sum = std::accumulate(row, row + kSquareSide, sum);
    }
    means.push_back(sum / (kSquareSide * kSquareSide));
  }
  return means;
}

/// In deviations: beyond this a value is not like the rest.
constexpr double kOutlying = 5;

std::pair<double, double> median_and_deviation(std::vector<double> values) {
  const double median = quantile(values, 0.5);
  for (double& value : values) value = std::abs(value - median);
  return {median, quantile(std::move(values), 0.5) / kMedianOfAbsoluteNormal};
}

double robust_mean(const std::vector<double>& values) {
  const auto [median, deviation] = median_and_deviation(values);
  double sum = 0, count = 0;
  for (const double value : values) {
    if (std::abs(value - median) <= kOutlying * deviation) sum += value, ++count;
  }
  return sum / count;
}

/// The slope of `to` against `from`, both with about this noise. It is 1 unless they clearly show one scene.
double gain_between(const std::vector<double>& from, const std::vector<double>& to, double noise) {
  constexpr double kLeastCorrelation = 0.8;
  constexpr double kMostGain = 4;
  double gain = 1;
  for (int round = 0; round < 2; ++round) {
    std::vector<double> misfits(from.size());
    for (std::size_t i = 0; i < from.size(); ++i) misfits[i] = to[i] - gain * from[i];
    const auto [median, deviation] = median_and_deviation(misfits);
    cv::Matx33d sums;
    for (std::size_t i = 0; i < from.size(); ++i) {
      const cv::Vec3d point(1, from[i], to[i]);
      if (std::abs(misfits[i] - median) <= kOutlying * deviation) sums += point * point.t();
    }
    const auto centred = [&](int a, int b) { return sums(a, b) - sums(0, a) * sums(0, b) / sums(0, 0); };
    if (!(centred(1, 2) >
          kLeastCorrelation * std::sqrt(centred(1, 1) * centred(2, 2)) + sums(0, 0) * noise * noise))
      return 1;
    gain = std::clamp(std::sqrt(centred(2, 2) / centred(1, 1)), 1 / kMostGain, kMostGain);
  }
  return gain;
}

/// Whether the pictures typically differ by much of what the scene varies, and by more than noise.
bool is_a_cut(const std::vector<double>& differences, const std::vector<double>& scene, double noise) {
  constexpr double kMostShareOfScene = 0.6;
  constexpr double kMostTimesNoise = 1.6;
  const double misfit = median_and_deviation(differences).second;
  return misfit > kMostShareOfScene * median_and_deviation(scene).second && misfit > kMostTimesNoise * noise;
}

}  // namespace

std::optional<BrightnessChange> brightness_change(const Planes& planes, const Planes& target,
                                                  const cv::Mat& variance, double level, float unknown) {
  const std::vector<cv::Point> corners = known_squares(variance, unknown);
  if (corners.empty()) return {};
  std::vector<float> variances(corners.size());
  for (std::size_t i = 0; i < corners.size(); ++i)
    variances[i] = variance.at<float>(corners[i] + cv::Point(kSquareSide / 2, kSquareSide / 2));
  const double noise = level * std::sqrt(quantile(variances, 0.5)) / kSquareSide;
  BrightnessChange change;
  for (int c = 0; c < std::ssize(planes); ++c) {
    const std::vector<double> own = square_means(planes[c], corners);
    const std::vector<double> wanted = square_means(target[c], corners);
    if (c == 0) change.gain = gain_between(own, wanted, noise);
    std::vector<double> differences(own.size());
    for (std::size_t i = 0; i < own.size(); ++i) differences[i] = wanted[i] - change.gain * own[i];
    if (c == 0 && is_a_cut(differences, wanted, noise)) return {};
    change.offsets[c] = robust_mean(differences);
  }
  return change;
}

}  // namespace tvdenoise::imaging::joint
