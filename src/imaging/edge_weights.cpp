#include "imaging/edge_weights.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <vector>

#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

/// With their margins, the pilot's six working planes of this size stay in the second-level cache.
constexpr int kWeightTileWidth = 128;
constexpr int kWeightTileHeight = 96;

void weigh_tile(const Planes& planes, NoiseLevels noise, double edge_weight, cv::Rect tile,
                cv::Mat& weights) {
  cv::Mat squares = squared_pilot_gradient(planes.front(), tile, noise.luma);
  // Chroma counts in units of its own noise, but never for more than luma: quiet chroma is often blocky.
  const double chroma_sigma = std::max(noise.chroma, noise.luma);
  for (std::size_t c = 1; c < planes.size(); ++c) {
    cv::scaleAdd(squared_pilot_gradient(planes[c], tile, chroma_sigma),
                 std::pow(noise.luma / chroma_sigma, 2), squares, squares);
  }
  const auto scale = static_cast<float>(std::min(edge_weight / noise.luma, 1e12));
  for (int y = 0; y < tile.height; ++y) {
    const auto* square = squares.ptr<float>(y);
    auto* weight = weights.ptr<float>(tile.y + y, tile.x);
    for (int x = 0; x < tile.width; ++x) weight[x] = 1 / (1 + scale * std::sqrt(square[x]));
  }
}

}  // namespace

cv::Mat squared_pilot_gradient(const cv::Mat& plane, cv::Rect region, double sigma) {
  const cv::Point reach(kEdgeWeightReach, kEdgeWeightReach);
  const cv::Rect wanted(region.tl() - reach, region.br() + reach);
  const cv::Rect present = wanted & cv::Rect({}, plane.size());
  cv::Mat padded;
  cv::copyMakeBorder(plane(present), padded, present.y - wanted.y, wanted.br().y - present.br().y,
                     present.x - wanted.x, wanted.br().x - present.br().x,
                     cv::BORDER_REFLECT | cv::BORDER_ISOLATED);
  const cv::Mat pilot = pilot_estimate(padded, sigma);

  cv::Mat squares(region.size(), CV_32F);
  for (int y = 0; y < squares.rows; ++y) {
    const auto* above = pilot.ptr<float>(y, 1);
    const auto* row = pilot.ptr<float>(y + 1, 1);
    const auto* below = pilot.ptr<float>(y + 2, 1);
    auto* square = squares.ptr<float>(y);
    for (int x = 0; x < region.width; ++x) {
      const float across = row[x + 1] - row[x - 1];
      const float down = below[x] - above[x];
      square[x] = (across * across + down * down) / 4;
    }
  }
  return squares;
}

cv::Mat edge_weights(const Planes& planes, NoiseLevels noise, double edge_weight) {
  const cv::Rect whole({}, planes.front().size());
  if (noise.luma <= 0 || edge_weight <= 0) return cv::Mat::ones(whole.size(), CV_32F);
  std::vector<cv::Rect> tiles;
  for (int y = 0; y < whole.height; y += kWeightTileHeight) {
    for (int x = 0; x < whole.width; x += kWeightTileWidth) {
      tiles.push_back(cv::Rect(x, y, kWeightTileWidth, kWeightTileHeight) & whole);
    }
  }
  cv::Mat weights = runtime::make_plane(whole.size());
  runtime::parallel_for(static_cast<int>(tiles.size()),
                        [&](int k) { weigh_tile(planes, noise, edge_weight, tiles[k], weights); });
  return weights;
}

}  // namespace tvdenoise::imaging
