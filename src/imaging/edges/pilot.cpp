#include "imaging/edges/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <opencv2/core.hpp>
#include <optional>
#include <utility>
#include <vector>

#include "imaging/edges/haar_octave.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of a task. Each starts some rows early.
constexpr int kPilotTileRows = 128;

BandVariances band_variances(double sigma, const NoiseShape& shape, int octave) {
  BandVariances variances;
  variances.fill(static_cast<float>(sigma * sigma / (4 << 2 * octave)));
  if (shape == kWhiteNoise) return variances;
  // The squared responses along one axis, at the frequencies of a block.
  std::array<double, kNoiseBlockSide> low{};
  std::array<double, kNoiseBlockSide> high{};
  for (int k = 0; k < kNoiseBlockSide; ++k) {
    const double half_angle = std::numbers::pi * (k + 0.5) / (2 * kNoiseBlockSide);
    low[k] = 1;
    for (int finer = 0; finer <= octave; ++finer) {
      const double passed = std::pow(std::cos(half_angle * (1 << finer)), 2);
      high[k] = low[k] * (1 - passed);
      low[k] *= passed;
    }
  }
  double edges = 0;
  double corners = 0;
  for (int i = 0; i < kNoiseBlockSide; ++i) {
    for (int j = 0; j < kNoiseBlockSide; ++j) {
      const double amplitude = sigma * shape[ring_of(i, j)] / kNoiseBlockSide;
      edges += amplitude * amplitude * high[i] * low[j];
      corners += amplitude * amplitude * high[i] * high[j];
    }
  }
  return {static_cast<float>(edges), static_cast<float>(edges), static_cast<float>(corners)};
}

/// Some columns of a plane that is mirrored at its border.
class MirroredColumns {
 public:
  MirroredColumns(const cv::Mat& plane, int first, int count) : plane_(plane), first_(first) {
    inside_ = cv::Range(first, first + count) & cv::Range(0, plane.cols);
    for (int x = 0; x < count; ++x) {
      if (first + x < 0 || first + x >= plane.cols)
        outside_.emplace_back(x, cv::borderInterpolate(first + x, plane.cols, cv::BORDER_REFLECT));
    }
  }

  float* copy_row(int y, HaarLine& line) const {
    const auto* row = plane_.ptr<float>(cv::borderInterpolate(y, plane_.rows, cv::BORDER_REFLECT));
    std::copy_n(row + inside_.start, inside_.size(), line.samples() + (inside_.start - first_));
    for (const auto& [x, source] : outside_) line.samples()[x] = row[source];
    return line.samples();
  }

 private:
  const cv::Mat& plane_;
  int first_;
  cv::Range inside_;
  std::vector<std::pair<int, int>> outside_;
};

void estimate_tile(const cv::Mat& plane, const std::vector<BandVariances>& variances, const cv::Mat& relative,
                   cv::Rect tile, cv::Mat& pilot) {
  const auto count = static_cast<int>(variances.size());
  const int reach = pilot_reach(count);
  const auto length = static_cast<int>(cv::alignSize(tile.width + 2 * reach, HaarLine::kGuard));
  std::vector<HaarOctave> octaves;
  octaves.reserve(count);
  // The analysis lags by the steps so far, and all octaves synthesise the same row.
  for (int k = 0; k < count; ++k) octaves.emplace_back(k, length, reach - ((2 << k) - 1), variances[k]);
  const MirroredColumns samples(plane, tile.x - reach, length);
  std::optional<MirroredColumns> levels;
  if (!relative.empty()) levels.emplace(relative, tile.x - reach, length);
  HaarLine level{};

  for (int y = tile.y - 2 * reach; y < tile.br().y; ++y) {
    samples.copy_row(y + reach, octaves.front().next_input());
    for (int k = 0; k < count; ++k)
      octaves[k].analyse(k + 1 < count ? &octaves[k + 1].next_input() : nullptr);
    for (int k = count - 1; k >= 0 && y > tile.y - 2 * octaves[k].step(); --k) {
      const int to_centre = octaves[k].step() - 1;
      octaves[k].synthesise(k + 1 < count ? &octaves[k + 1] : nullptr,
                            levels ? levels->copy_row(y + to_centre, level) + to_centre : nullptr);
    }
    if (y < tile.y) continue;
    runtime::vectorised([=, noisy = plane.ptr<float>(y, tile.x), clean = pilot.ptr<float>(y, tile.x),
                         removed = octaves.front().removed()] {
#pragma omp simd
      for (int x = 0; x < tile.width; ++x) clean[x] = noisy[x] - removed(x + reach);
    });
  }
}

}  // namespace

cv::Mat pilot_estimate(const cv::Mat& plane, double sigma, int octaves, const cv::Mat& relative,
                       const NoiseShape& shape) {
  std::vector<BandVariances> variances(octaves);
  for (int octave = 0; octave < octaves; ++octave) variances[octave] = band_variances(sigma, shape, octave);
  const int widest = HaarLine::kLongest - 2 * pilot_reach(octaves);
  const int columns = (plane.cols + widest - 1) / widest;
  const int rows = (plane.rows + kPilotTileRows - 1) / kPilotTileRows;
  const auto border = [&](int column) {
    return static_cast<int>(std::int64_t{plane.cols} * column / columns);
  };
  cv::Mat pilot = runtime::make_plane(plane.size());
  runtime::parallel_for(columns * rows, [&](int k) {
    const int top = k / columns * kPilotTileRows;
    const cv::Rect tile(cv::Point(border(k % columns), top),
                        cv::Point(border(k % columns + 1), std::min(plane.rows, top + kPilotTileRows)));
    estimate_tile(plane, variances, relative, tile, pilot);
  });
  return pilot;
}

}  // namespace tvdenoise::imaging
