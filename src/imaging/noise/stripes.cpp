#include "imaging/noise/stripes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "imaging/planes/quantile.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

/// By chance a line stands out the same way in all of these pieces one time in eight.
constexpr int kPiecesOfLine = 4;
/// Averages the noise down to an eighth. Below the shortest, little of it cancels.
constexpr int kLongestPiece = 64;
constexpr int kShortestPiece = 16;
/// Groups of lines from all over the image, so that a fence in one part does not count.
constexpr int kLineGroups = 4;
constexpr int kLinesInGroup = 16;
constexpr int kInnerLines = kLinesInGroup - 2;

/// Writes the least that each inner line of a group stands out by in its pieces, or 0 if they disagree.
void measure_line_group(const PlaneSource& source, bool rows, int group, float* heights) {
  const cv::Size size = rows ? source.size() : cv::Size(source.size().height, source.size().width);
  const int length = std::min(kLongestPiece, size.width / kPiecesOfLine);
  const auto place = [](int number, int count, int whole, int part) {
    return static_cast<int>((number + 0.5) / count * whole) - part / 2;
  };
  std::array<float, kInnerLines> lowest;
  std::array<float, kInnerLines> highest;
  lowest.fill(HUGE_VALF);
  highest.fill(-HUGE_VALF);
  for (int piece = 0; piece < kPiecesOfLine; ++piece) {
    const int along = place(piece, kPiecesOfLine, size.width, length);
    const int across = place(group, kLineGroups, size.height, kLinesInGroup);
    const cv::Rect region = rows ? cv::Rect(along, across, length, kLinesInGroup)
                                 : cv::Rect(across, along, kLinesInGroup, length);
    const cv::Mat_<float> luma = source.read(region).front();
    std::array<float, kLinesInGroup> sums{};
    for (int x = 0; x < length; ++x) {
      for (int k = 0; k < kLinesInGroup; ++k) sums[k] += rows ? luma(k, x) : luma(x, k);
    }
    for (int k = 0; k < kInnerLines; ++k) {
      const float height = (sums[k + 1] - (sums[k] + sums[k + 2]) / 2) / static_cast<float>(length);
      lowest[k] = std::min(lowest[k], height);
      highest[k] = std::max(highest[k], height);
    }
  }
  for (int k = 0; k < kInnerLines; ++k) heights[k] = std::max({lowest[k], -highest[k], 0.0F});
}

}  // namespace

double stripe_height(const PlaneSource& source) {
  constexpr int kLeastSide = std::max(kPiecesOfLine * kShortestPiece, kLineGroups * kLinesInGroup);
  if (std::min(source.size().width, source.size().height) < kLeastSide) return 0;
  std::array<double, 2> typical{};
  runtime::parallel_for(2, [&](int axis) {
    std::vector<float> heights(kLineGroups * kInnerLines);
    for (int group = 0; group < kLineGroups; ++group)
      measure_line_group(source, axis == 0, group, &heights[group * kInnerLines]);
    typical[axis] = quantile(heights, 0.5);
  });
  return std::ranges::max(typical);
}

}  // namespace tvdenoise::imaging
