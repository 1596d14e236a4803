#include "imaging/edges/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <opencv2/core.hpp>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "imaging/edges/haar_octave.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

/// Of a task. Each starts some rows early.
constexpr int kPilotTileRows = 64;

ByBand band_variances(double sigma, const NoiseShape& shape, int octave) {
  ByBand variances;
  variances.fill(static_cast<float>(sigma * sigma / (4 << 2 * octave)));
  if (shape.powers == kWhiteNoise.powers) return variances;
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
  double edges = 0;  // the mean of both directions
  double corners = 0;
  for (int i = 0; i < kNoiseBlockSide; ++i) {
    for (int j = 0; j < kNoiseBlockSide; ++j) {
      const double amplitude = sigma * std::sqrt(shape.powers[band_of(i, j)]) / kNoiseBlockSide;
      edges += amplitude * amplitude * (high[i] * low[j] + low[i] * high[j]) / 2;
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

  void copy_row(int y, float* line) const {
    const auto* row = plane_.ptr<float>(cv::borderInterpolate(y, plane_.rows, cv::BORDER_REFLECT));
    std::copy_n(row + inside_.start, inside_.size(), line + (inside_.start - first_));
    for (const auto& [x, source] : outside_) line[x] = row[source];
  }

 private:
  const cv::Mat& plane_;
  int first_;
  cv::Range inside_;
  std::vector<std::pair<int, int>> outside_;
};

/// The highest level in each of a row of cells. Under speckle it changes from pixel to pixel, and a lower one
/// would let the bright samples pass for edges.
void find_cell_levels(const MirroredColumns& levels, int top, int length, float* by_cell) {
  std::array<float, kLongestHaarLine> highest, line;
  levels.copy_row(top, highest.data());
  for (int row = 1; row < kPilotCell; ++row) {
    levels.copy_row(top + row, line.data());
    for (int x = 0; x < length; ++x) highest[x] = std::max(highest[x], line[x]);
  }
  for (int cell = 0; cell < length / kPilotCell; ++cell)
    by_cell[cell] = std::ranges::max(std::span(highest).subspan(kPilotCell * cell, kPilotCell));
}

void estimate_tile(const cv::Mat& plane, const std::array<ByBand, 2>& variances, const cv::Mat& relative,
                   cv::Rect tile, cv::Mat& pilot) {
  constexpr int kWidestVector = 16;
  const cv::Point corner = tile.tl() - cv::Point(kPilotReach, kPilotReach);
  const auto length = static_cast<int>(cv::alignSize(tile.width + 2 * kPilotReach, kWidestVector));
  const auto rows = static_cast<int>(cv::alignSize(tile.height + 2 * kPilotReach, kPilotCell));
  HaarOctave<1> fine(rows, length, variances[0]);
  HaarOctave<2> coarse(rows, length, variances[1]);
  const MirroredColumns samples(plane, corner.x, length);
  for (int y = 0; y < rows; ++y) samples.copy_row(corner.y + y, fine.input(y));
  std::optional<MirroredColumns> levels;
  if (!relative.empty()) levels.emplace(relative, corner.x, length);
  std::array<float, kLongestHaarLine / kPilotCell> level;

  runtime::vectorised([&] {
    fine.analyse([sums = coarse.input(0)](int place, float sum) { sums[place] = sum; });
    coarse.analyse([](int /*place*/, float /*sum*/) {});
    for (int top = kPilotCell; top < rows - kPilotReach; top += kPilotCell) {
      if (levels) find_cell_levels(*levels, corner.y + top, length, level.data());
      const float* factors = levels ? level.data() : nullptr;
      coarse.synthesise(
          top, [](int /*row*/, int /*x*/) { return -0.0F; }, factors);
      fine.synthesise(top, coarse.removed(), factors);
      for (int row = 0; top >= kPilotReach && row < std::min(kPilotCell, tile.br().y - corner.y - top);
           ++row) {
        const float* noisy = fine.input(top + row) + kPilotReach;
        float* clean = pilot.ptr<float>(corner.y + top + row, tile.x);
        const auto removed = fine.removed();
#pragma omp simd
        for (int x = 0; x < tile.width; ++x) clean[x] = noisy[x] - removed(row, x + kPilotReach);
      }
    }
  });
}

}  // namespace

cv::Mat pilot_estimate(const cv::Mat& plane, double sigma, const cv::Mat& relative, const NoiseShape& shape) {
  const std::array variances{band_variances(sigma, shape, 0), band_variances(sigma, shape, 1)};
  const int widest = kLongestHaarLine - 2 * kPilotReach;
  const int columns = (plane.cols + widest - 1) / widest;
  const int rows = (plane.rows + kPilotTileRows - 1) / kPilotTileRows;
  const auto border = [&](int column) {
    const std::int64_t cells = (plane.cols + kPilotCell - 1) / kPilotCell;
    return std::min(plane.cols, kPilotCell * static_cast<int>(cells * column / columns));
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
