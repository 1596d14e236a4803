#pragma once

#include <string_view>

#include "support/noisy_planes.hpp"

namespace tvdenoise::test {

// The colour of each site, row after row.
inline constexpr std::string_view kBayer = "0112";
inline constexpr std::string_view kQuadBayer = "0011001111221122";
inline constexpr std::string_view kXTrans = "121101010212121101101121212010101121";

/// CV_32F: a coloured scene as a sensor with this tile sees it, without noise.
inline cv::Mat mosaic_scene(std::string_view tile, cv::Size size) {
  const auto period = static_cast<int>(std::lround(std::sqrt(tile.size())));
  const int leaves = size.area() / 300;
  cv::Mat_<float> frame(size);
  for (int colour = 0; colour < 3; ++colour) {
    const cv::Mat_<float> seen =
        (colour == 1 ? 1 : 0.5 + 0.05 * colour) *
        (0.8 * fallen_leaves(size, leaves) + 0.2 * fallen_leaves(size, leaves, colour + 2));
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        if (tile[y % period * period + x % period] == '0' + colour) frame(y, x) = seen(y, x);
      }
    }
  }
  return frame;
}

}  // namespace tvdenoise::test
