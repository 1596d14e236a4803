#include "imaging/edges/edge_weights.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"
#include "solvers/splitting/model.hpp"

namespace tvdenoise::imaging {
namespace {

/// Noise that varies or is correlated is known less well at each pixel and has heavier tails. What the pilot
/// keeps of it would pass for edges.
constexpr double kMarginIfVarying = 1.2;

/// Adds `factor` times the squared gradient of a pilot estimate to `sums`.
void add_squared_slopes(const cv::Mat& pilot, double factor, cv::Mat& sums) {
  const int last = pilot.cols - 1;
  runtime::parallel_rows(pilot.rows, pilot.cols, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const auto add = [above = pilot.ptr<float>(std::max(y - 1, 0)), row = pilot.ptr<float>(y),
                        below = pilot.ptr<float>(std::min(y + 1, pilot.rows - 1)), sum = sums.ptr<float>(y),
                        scale = static_cast<float>(factor / 4)](int left, int x, int right) {
        const float across = row[right] - row[left];
        const float down = below[x] - above[x];
        const float bend_across = row[right] - 2 * row[x] + row[left];
        const float bend_down = below[x] - 2 * row[x] + above[x];
        sum[x] += scale * (across * across + down * down +
                           kBendShare * (bend_across * bend_across + bend_down * bend_down));
      };
      add(0, 0, std::min(1, last));
      for (int x = 1; x < last; ++x) add(x - 1, x, x + 1);
      if (last > 0) add(last - 1, last, last);
    }
  });
}

}  // namespace

cv::Mat edge_weights(const Planes& planes, const NoiseLevels& noise, double edge_weight,
                     const cv::Mat& relative) {
  cv::Mat weights = runtime::make_plane(planes.front().size());
  if (noise.luma <= 0 || edge_weight <= 0) {
    if (relative.empty()) return weights = 1;
    relative.copyTo(weights);
    return weights;
  }
  weights = 0;
  add_squared_slopes(
      pilot_estimate(
          planes.front(),
          (relative.empty() && noise.luma_shape == kWhiteNoise ? 1 : kMarginIfVarying) * noise.luma, relative,
          noise.luma_shape),
      1, weights);
  // Chroma that is quieter than luma is usually blocky, so it never counts for more.
  const double chroma_sigma = std::max(noise.chroma, noise.luma);
  for (std::size_t c = 1; c < planes.size(); ++c) {
    add_squared_slopes(pilot_estimate(planes[c], chroma_sigma, relative),
                       std::pow(noise.luma / chroma_sigma, 2), weights);
  }
  // The cap keeps the weights positive in single precision.
  const auto scale = static_cast<float>(std::min(edge_weight / noise.luma, 1e12));
  runtime::parallel_rows(weights.rows, weights.cols, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      runtime::vectorised([scale, weight = weights.ptr<float>(y), columns = weights.cols,
                           level = relative.empty() ? nullptr : relative.ptr<float>(y)] {
        if (level == nullptr) {
#pragma omp simd
          for (int x = 0; x < columns; ++x) weight[x] = 1 / (1 + scale * std::sqrt(weight[x]));
        } else {
#pragma omp simd
          for (int x = 0; x < columns; ++x)
            weight[x] = level[x] * level[x] / (level[x] + scale * std::sqrt(weight[x]));
        }
      });
    }
  });
  return weights;
}

void cut_off_holes(const cv::Mat& holes, cv::Mat& weights) {
  const cv::Mat_<std::uint8_t> missing = holes;
  runtime::parallel_rows(holes.rows, holes.cols, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      for (int x = 0; x < holes.cols; ++x) {
        if (missing(y, x) != 0 && missing(std::max(y - 1, 0), x) != 0 &&
            missing(std::min(y + 1, holes.rows - 1), x) != 0 && missing(y, std::max(x - 1, 0)) != 0 &&
            missing(y, std::min(x + 1, holes.cols - 1)) != 0)
          weights.at<float>(y, x) = solvers::kCuttingWeight;
      }
    }
  });
}

}  // namespace tvdenoise::imaging
