#include "imaging/noise/noise_probe.hpp"

#include <cmath>
#include <numbers>
#include <vector>

namespace tvdenoise::imaging {

NoiseProbe::NoiseProbe(double level, const NoiseShape& shape, cv::Size size) : shape_(shape), size_(size) {
  const auto fast_side = [](int side) { return 2 * cv::getOptimalDFTSize((side + 1) / 2); };
  if (shape.powers == kWhiteNoise.powers) {
    amplitudes_ = cv::Mat_<float>(size, static_cast<float>(level));
    return;
  }
  amplitudes_.create(fast_side(size.height), fast_side(size.width));
  for (int i = 0; i < amplitudes_.rows; ++i) {
    for (int j = 0; j < amplitudes_.cols; ++j) {
      const double power = shape.power(0.5 * i / amplitudes_.rows, 0.5 * j / amplitudes_.cols);
      amplitudes_(i, j) = static_cast<float>(level * std::sqrt(power));
    }
  }
}

cv::Mat NoiseProbe::draw(cv::RNG& random) const {
  cv::Mat_<float> probe = amplitudes_.clone();
  for (float& coefficient : probe) coefficient *= (random.next() & 0x10000U) != 0 ? 1 : -1;
  if (shape_.powers != kWhiteNoise.powers) cv::idct(probe, probe);
  return probe.size() == size_ ? probe : probe(cv::Rect({}, size_)).clone();
}

cv::Mat NoiseProbe::draw(cv::RNG& random, int planes) const {
  cv::Mat probe = cv::Mat::zeros(planes, size_.area(), CV_32F);
  for (int k = 0; k < planes; ++k) {
    const cv::Mat drawn = draw(random).reshape(1, 1);
    if (shape_.depth_correlation == kWhiteNoise.depth_correlation) {
      drawn.copyTo(probe.row(k));
      continue;
    }
    // It is the coefficient of the k-th cosine in depth.
    const double amplitude = std::sqrt(shape_.depth_power(0.5 * k / planes) * (k == 0 ? 1 : 2) / planes);
    for (int z = 0; z < planes; ++z) {
      cv::Mat plane = probe.row(z);
      cv::scaleAdd(drawn, amplitude * std::cos(std::numbers::pi * k * (z + 0.5) / planes), plane, plane);
    }
  }
  return probe.reshape(1, {planes, size_.height, size_.width});
}

}  // namespace tvdenoise::imaging
