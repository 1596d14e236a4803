#pragma once

#include <array>

#include "support/noisy_planes.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::test {

inline constexpr std::array kAllMeshes{MeshKind::uniform, MeshKind::graded, MeshKind::adaptive};

inline Options with_alpha(double alpha, MeshKind mesh = MeshKind::uniform, double tolerance = 0.5) {
  Options options;
  options.alpha = alpha;
  options.mesh = mesh;
  options.tolerance = tolerance;
  return options;
}

/// CV_32F with one channel or more, from about 0 to 1.
inline cv::Mat noisy_scene(cv::Size size, int channels = 1, double sigma = 0.08) {
  const int leaves = 1 + size.area() / 300;
  std::vector<cv::Mat> planes(channels);
  for (int c = 0; c < channels; ++c) {
    planes[c] = 0.8 * fallen_leaves(size, leaves) + 0.2 * fallen_leaves(size, leaves, c + 1) +
                white_noise(size, sigma, c + 1);
  }
  cv::Mat scene;
  cv::merge(planes, scene);
  return scene;
}

/// RMS distance in the units of Options::tolerance.
inline double levels_apart(const cv::Mat& first, const cv::Mat& second, const cv::Mat& input) {
  double low = 0;
  double high = 0;
  cv::minMaxLoc(input.reshape(1), &low, &high);
  return 255 * rms_distance(first, second) / (high - low);
}

inline bool same_bytes(const cv::Mat& first, const cv::Mat& second) {
  if (first.size() != second.size() || first.type() != second.type()) return false;
  for (int y = 0; y < first.rows; ++y) {
    if (std::memcmp(first.ptr(y), second.ptr(y), first.cols * first.elemSize()) != 0) return false;
  }
  return true;
}

}  // namespace tvdenoise::test
