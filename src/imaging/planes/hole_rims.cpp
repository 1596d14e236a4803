#include "imaging/planes/hole_rims.hpp"

#include <algorithm>
#include <cstdint>

namespace tvdenoise::imaging {
namespace {

/// The mean over the voxels round one that lie in earlier rings. There is at least one.
float mean_of_earlier_rings(const cv::Mat& values, const cv::Mat& rings, cv::Vec3i at, int ring) {
  float total = 0;
  float count = 0;
  const auto near = [&](int axis) {
    return cv::Range(std::max(at[axis] - 1, 0), std::min(at[axis] + 2, rings.size[axis]));
  };
  for (int z = near(0).start; z < near(0).end; ++z) {
    for (int y = near(1).start; y < near(1).end; ++y) {
      for (int x = near(2).start; x < near(2).end; ++x) {
        if (rings.at<std::uint8_t>(z, y, x) >= ring) continue;
        total += values.at<float>(z, y, x);
        ++count;
      }
    }
  }
  return total / count;
}

}  // namespace

void fill_rims_of_holes(Planes& data, const cv::Mat& holes) {
  const int last = holes.size[2] - 1;
  cv::Mat rings = zeros_like(holes).setTo(kRimRings + 1, holes);
  for (int ring = 1; ring <= kRimRings; ++ring) {
    const cv::Mat before = copy_of(rings);
    for_each_row(rings, [&](const Zyx& at) {
      const auto row = [&](int dz, int dy) { return row_near<std::uint8_t>(before, at, dz, dy); };
      const std::array rows{row(0, 0), row(-1, 0), row(1, 0), row(0, -1), row(0, 1)};
      for (int x = 0; x <= last; ++x) {
        if (rows[0][x] < ring || std::min({rows[0][std::max(x - 1, 0)], rows[0][std::min(x + 1, last)],
                                           rows[1][x], rows[2][x], rows[3][x], rows[4][x]}) >= ring) {
          continue;
        }
        sample_at<std::uint8_t>(rings, at)[x] = static_cast<std::uint8_t>(ring);
        for (cv::Mat& channel : data)
          sample_at(channel, at)[x] = mean_of_earlier_rings(channel, before, {at[0], at[1], x}, ring);
      }
    });
  }
}

}  // namespace tvdenoise::imaging
