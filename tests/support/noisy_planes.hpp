#pragma once

#include <cmath>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <random>

namespace tvdenoise::test {

/// Seeded white Gaussian noise, CV_32F.
inline cv::Mat white_noise(cv::Size size, double sigma, int seed = 1) {
  cv::Mat noise(size, CV_32F);
  cv::RNG(seed).fill(noise, cv::RNG::NORMAL, 0, sigma);
  return noise;
}

/// White noise of the given sigma, blurred: its power at low frequencies stays that of the white noise.
inline cv::Mat correlated_noise(cv::Size size, double sigma, double blur, int seed = 1) {
  cv::Mat noise;
  cv::GaussianBlur(white_noise(size, sigma, seed), noise, {}, blur);
  return noise;
}

/// Overlapping discs of many sizes and shades from 0.1 to 0.9, which have a photograph's statistics. CV_32F.
/// Another seed gives the same discs other shades.
inline cv::Mat fallen_leaves(cv::Size size, int leaves, int shade_seed = 1) {
  constexpr int kSubpixels = 2;
  cv::RNG random(1);
  cv::RNG shades(shade_seed + 1);
  cv::Mat scene(size * kSubpixels, CV_32F, cv::Scalar(0.5));
  for (int leaf = 0; leaf < leaves; ++leaf) {
    const int x = random.uniform(0, scene.cols);
    const int y = random.uniform(0, scene.rows);
    const double radius = 6 / std::sqrt(random.uniform(0.002, 1.0));
    cv::circle(scene, {x, y}, static_cast<int>(radius), shades.uniform(0.1, 0.9), cv::FILLED);
  }
  cv::resize(scene, scene, size, 0, 0, cv::INTER_AREA);
  return scene;
}

/// Poisson counts with `photons` expected at intensity 1, divided by `photons`.
inline cv::Mat count_photons(const cv::Mat& scene, double photons, int seed = 1) {
  std::mt19937 random(seed);
  cv::Mat_<float> counted = scene.clone();
  for (float& sample : counted) {
    if (sample <= 0) continue;
    sample = static_cast<float>(std::poisson_distribution<int>(sample * photons)(random) / photons);
  }
  return counted;
}

inline double rms_distance(const cv::Mat& first, const cv::Mat& second) {
  return cv::norm(first, second) / std::sqrt(static_cast<double>(first.total()) * first.channels());
}

}  // namespace tvdenoise::test
