#include "imaging/noise/volume_noise.hpp"

#include <cfloat>
#include <tuple>

#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kColumnSide = 7;
/// A scene that changes slowly with depth feigns this much, and less changes no choice.
constexpr double kLeastDepthCorrelation = 0.15;
constexpr int kBlocksOfSections = 384;

/// The mean square of the bends in a column of voxels, and half that of their change over 1, 2, ... planes.
using Variogram = std::array<double, kDepthLags + 2>;

Variogram variogram_of(const cv::Mat& box, cv::Rect column) {
  const int planes = box.size[0];
  const int area = column.area();
  std::vector<float> bends;
  bends.reserve(static_cast<std::size_t>(planes) * area);
  for (int z = 0; z < planes; ++z) {
    for (int y = column.y; y < column.br().y; ++y) {
      const auto *above = box.ptr<float>(z, y - 1), *row = box.ptr<float>(z, y),
                 *below = box.ptr<float>(z, y + 1);
      for (int x = column.x; x < column.br().x; ++x)
        bends.push_back(4 * row[x] - row[x - 1] - row[x + 1] - above[x] - below[x]);
    }
  }
  Variogram variogram{};
  for (int lag = 0; lag < std::min<int>(planes, variogram.size()); ++lag) {
    const int count = (planes - lag) * area;
    const float other = lag == 0 ? 0 : 1;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; ++k) {
      const float change = bends[k] - other * bends[k + lag * area];
      sum += change * change;
    }
    variogram[lag] = sum / (1.0 + other) / count;
  }
  return variogram;
}

/// Blocks that span the planes and either the rows or the columns.
BlockSample sample_sections(const NoiseBoxes& boxes, int axis) {
  BlockSample sample;
  Blocks& blocks = sample.planes.emplace_back();
  const int across = 3 - axis;
  const int each = std::max(1, kBlocksOfSections / static_cast<int>(boxes.size()));
  cv::Mat_<float> square(kNoiseBlockSide, kNoiseBlockSide);
  int count = 0;
  for (const cv::Mat& box : boxes) {
    const std::vector<cv::Rect> places =
        SquareGrid({box.size[axis], box.size[0]}, kNoiseBlockSide, each).squares;
    const int taken = std::min(each, box.size[across] * static_cast<int>(places.size()));
    for (int k = 0; k < taken; ++k, ++count) {
      const cv::Point corner = places[k % places.size()].tl();
      std::array<int, 3> at{};
      at[across] = k * box.size[across] / taken;
      for (int i = 0; i < kNoiseBlockSide * kNoiseBlockSide; ++i) {
        at[0] = corner.y + i / kNoiseBlockSide;
        at[axis] = corner.x + i % kNoiseBlockSide;
        square(i) = box.at<float>(at[0], at[1], at[2]);
      }
      BlockStatistics block = measure_block(square);
      block.cell = count;
      if (block.contrast > 0) blocks.push_back(block);
    }
  }
  sample.grid = SquareGrid({count * kNoiseBlockSide, kNoiseBlockSide}, kNoiseBlockSide, count);
  return sample;
}

/// A scene that passed for noise lies in the strongest bands, so they give up the excess.
void set_variance(double variance, NoiseLevels& levels) {
  constexpr int kHalvings = 40;
  const double factor = variance / std::pow(levels.deviation(0), 2);
  std::array<double, kBands> powers = levels.luma_shape.powers;
  for (double& power : powers) power *= levels.luma * levels.luma * std::max(factor, 1.0);
  const auto capped = [&](double cap) {
    std::array<double, kBands> lower = powers;
    for (double& power : lower) power = std::min(power, cap);
    return lower;
  };
  double low = variance;
  double high = std::ranges::max(powers);
  for (int k = 0; k < kHalvings; ++k) {
    const double cap = std::sqrt(low * high);
    (ring_mean(capped(cap), -1, kRings) > variance ? high : low) = cap;
  }
  std::tie(levels.luma, levels.luma_shape) = level_and_shape(capped(high), false);
}

}  // namespace

std::array<double, kDepthLags> depth_correlation(const NoiseBoxes& boxes) {
  std::vector<std::vector<Variogram>> of_boxes(boxes.size());
  runtime::parallel_for(static_cast<int>(boxes.size()), [&](int k) {
    constexpr int kMostColumns = 16;
    const cv::Size inner(boxes[k].size[2] - 2, boxes[k].size[1] - 2);
    if (inner.empty() || boxes[k].size[0] < 2) return;
    for (const cv::Rect& square :
         SquareGrid(inner, std::min({kColumnSide, inner.width, inner.height}), kMostColumns).squares)
      of_boxes[k].push_back(variogram_of(boxes[k], square + cv::Point(1, 1)));
  });
  std::vector<Variogram> columns;
  for (const std::vector<Variogram>& found : of_boxes)
    columns.insert(columns.end(), found.begin(), found.end());
  std::erase_if(columns, [](const Variogram& column) { return !(column[0] > 0); });
  std::ranges::sort(columns);
  columns.resize((columns.size() + 1) / 2);

  Variogram mean{};
  for (const Variogram& column : columns) {
    for (std::size_t lag = 0; lag < mean.size(); ++lag) mean[lag] += column[lag] / column[0];
  }
  // What stays the same at every distance is the scene. Few planes cannot show that.
  const double variance = mean.back() > 0 ? mean.back() : mean.front();
  std::array<double, kDepthLags> correlation{};
  for (int lag = 1; lag <= kDepthLags && mean[lag + 1] > 0; ++lag) {
    const double found = std::max(1 - mean[lag] / variance, -1.0);
    if (std::abs(found) < kLeastDepthCorrelation / lag) break;
    correlation[lag - 1] = found;
  }
  return correlation;
}

void agree_with_sections(const NoiseBoxes& boxes, int channels, MeasuredNoise& noise) {
  if (boxes.empty() || noise.levels.luma == 0) return;
  std::array<NoiseLevels, 3> readings = {noise.levels};
  runtime::parallel_for(2, [&](int k) {
    const BlockSample sample = sample_sections(boxes, k + 1);
    std::vector<float> variances(noise.curve.flat() ? 0 : sample.grid.squares.size(), 1);
    for (const BlockStatistics& block : variances.empty() ? Blocks() : sample.luma()) {
      const double variance =
          noise.curve.variance(block.mean / std::sqrt(channels), block.scatter() / channels);
      variances[block.cell] = static_cast<float>(std::clamp<double>(variance, FLT_MIN, FLT_MAX));
    }
    readings[k + 1] = estimate_noise(sample, variances);
  });
  double weights = 0;
  double log_deviation = 0;
  double hazard = 0;
  for (const NoiseLevels& reading : readings) {
    if (reading.luma == 0) continue;
    const double weight = std::pow(reading.doubt + FLT_EPSILON, -2);
    weights += weight;
    hazard += weight * reading.hazard;
    log_deviation += weight * std::log(reading.deviation(0));
  }
  set_variance(std::exp(2 * log_deviation / weights), noise.levels);
  noise.levels.doubt = 1 / std::sqrt(weights);
  noise.levels.hazard = hazard / weights;
}

}  // namespace tvdenoise::imaging
