#include "imaging/edges/edge_weights.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/planes/blur.hpp"
#include "solvers/splitting/model.hpp"

namespace tvdenoise::imaging {
namespace {

/// A star or a thin line has no gradient on its crest, and would lose height there if curvature did not
/// count.
constexpr float kBendShare = 0.125F;
/// Noise that varies or is correlated is known less well at each pixel and has heavier tails. What the pilot
/// keeps of it would pass for edges.
constexpr double kMarginIfVarying = 1.2;
/// In three dimensions a narrow Gaussian already leaves under a fifth of the noise, so it serves as the
/// pilot.
constexpr double kVolumePilotWidth = 1;

/// Adds the squared gradient of a pilot estimate, in units of sigma, to `sums`.
void add_squared_slopes(const cv::Mat& pilot, double sigma, const Spacing& spacing, const cv::Mat& sums) {
  const int last = size_of(pilot)[2] - 1;
  // The cap keeps the squares finite in single precision.
  const auto scale = [&](int axis) {
    return static_cast<float>(std::min(std::pow(2 * spacing[axis] * sigma, -2), 1e24));
  };
  for_each_row(sums, [&, by_plane = scale(0), by_row = scale(1), by_column = scale(2)](const Zyx& at) {
    const auto add = [=, row = sample_at(pilot, at), sum = sample_at(sums, at),
                      front = row_near(pilot, at, -1, 0), back = row_near(pilot, at, 1, 0),
                      above = row_near(pilot, at, 0, -1),
                      below = row_near(pilot, at, 0, 1)](int left, int x, int right) {
      const auto squared = [here = row[x]](float before, float after) {
        const float bend = before - 2 * here + after;
        return (after - before) * (after - before) + kBendShare * bend * bend;
      };
      sum[x] += by_plane * squared(front[x], back[x]) + by_row * squared(above[x], below[x]) +
                by_column * squared(row[left], row[right]);
    };
    add(0, 0, std::min(1, last));
#pragma omp simd
    for (int x = 1; x < last; ++x) add(x - 1, x, x + 1);
    if (last > 0) add(last - 1, last, last);
  });
}

}  // namespace

int edge_weight_reach(const Grid& grid) {
  return 1 + (grid.axes == 2 ? kPilotReach : blur_reach(kVolumePilotWidth, grid));
}

cv::Mat edge_slopes(const Planes& planes, const NoiseLevels& noise, const cv::Mat& relative,
                    const Spacing& spacing, bool planes_apart) {
  cv::Mat slopes = zeros_like(planes.front());
  if (noise.luma <= 0) return slopes;
  const bool plain = relative.empty() && noise.luma_shape == kWhiteNoise;
  for (std::size_t c = 0; c < planes.size(); ++c) {
    // Chroma that is quieter than luma is usually blocky, so it never counts for more.
    const double sigma = c == 0 ? noise.luma : std::max(noise.chroma, noise.luma);
    const auto of_plane = [&](const cv::Mat& plane, const cv::Mat& levels) {
      if (c > 0) return pilot_estimate(plane, sigma, levels);
      return pilot_estimate(plane, (plain ? 1 : kMarginIfVarying) * sigma, levels, noise.luma_shape);
    };
    const auto pilot = [&] {
      if (planes[c].dims == 2) return of_plane(planes[c], relative);
      if (!planes_apart) return blurred(planes[c], kVolumePilotWidth, spacing);
      cv::Mat all = make_like(planes[c]);
      runtime::parallel_for(all.size[0], [&](int z) {
        of_plane(plane_of(planes[c], z), plane_of(relative, z)).copyTo(plane_of(all, z));
      });
      return all;
    };
    add_squared_slopes(pilot(), sigma, spacing, slopes);
  }
  for_each_row(slopes, [&, columns = size_of(slopes)[2]](const Zyx& at) {
    float* slope = sample_at(slopes, at);
#pragma omp simd
    for (int x = 0; x < columns; ++x) slope[x] = std::sqrt(slope[x]);
  });
  return slopes;
}

void weights_from_slopes(const cv::Mat& slopes, double edge_weight, const cv::Mat& relative,
                         const cv::Mat& weights) {
  // The certificate divides by the squares of the weights.
  constexpr float kLeastWeight = 1e-6F;
  const int columns = size_of(slopes)[2];
  const std::vector<float> ones(columns, 1.0F);
  for_each_row(weights, [&, scale = static_cast<float>(edge_weight)](const Zyx& at) {
    const float* slope = sample_at(slopes, at);
    const float* level = relative.empty() ? ones.data() : sample_at(relative, at);
    float* weight = sample_at(weights, at);
#pragma omp simd
    for (int x = 0; x < columns; ++x) {
      const float exact = level[x] * level[x] / (level[x] + scale * slope[x]);
      weight[x] = exact > kLeastWeight ? exact : kLeastWeight;
    }
  });
}

cv::Mat edge_weights(const Planes& planes, const NoiseLevels& noise, double edge_weight,
                     const cv::Mat& relative, const Spacing& spacing, bool planes_apart) {
  cv::Mat weights =
      edge_slopes(planes, edge_weight > 0 ? noise : NoiseLevels{}, relative, spacing, planes_apart);
  weights_from_slopes(weights, edge_weight, relative, weights);
  return weights;
}

void cut_off_holes(const cv::Mat& holes, const cv::Mat& weights) {
  const int last = size_of(holes)[2] - 1;
  for_each_row(holes, [&](const Zyx& at) {
    const auto row = [&](int dz, int dy) { return row_near<std::uint8_t>(holes, at, dz, dy); };
    const std::array rows{row(0, 0), row(-1, 0), row(1, 0), row(0, -1), row(0, 1)};
    for (int x = 0; x <= last; ++x) {
      if (rows[0][x] != 0 && std::min({rows[0][std::max(x - 1, 0)], rows[0][std::min(x + 1, last)],
                                       rows[1][x], rows[2][x], rows[3][x], rows[4][x]}) != 0)
        sample_at(weights, at)[x] = solvers::kCuttingWeight;
    }
  });
}

}  // namespace tvdenoise::imaging
