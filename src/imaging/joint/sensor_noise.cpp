#include "imaging/joint/sensor_noise.hpp"

#include <cfloat>
#include <cmath>
#include <numeric>
#include <span>

#include "imaging/joint/member.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging::joint {
namespace {

struct SquareReading {
  float brightness;
  float power;  ///< Of the diagonal detail.
  float slope;  ///< The same of the other two details, whose noise is independent of it.
};

/// From the places in the tile whose four pixels differ least.
std::vector<SquareReading> squares_of_one_colour(const cv::Mat_<float>& values, int period) {
  constexpr int kMostTilesASide = 256;
  const int step = period * (1 + std::max(values.rows, values.cols) / (period * kMostTilesASide));
  const int places = period * period;
  std::vector<std::vector<SquareReading>> squares(places);
  std::vector<std::pair<double, int>> spreads;
  for (int place = 0; place < places; ++place) {
    double spread = 0, light = 0;
    for (int y = place / period; y + 1 < values.rows; y += step) {
      for (int x = place % period; x + 1 < values.cols; x += step) {
        const float a = values(y, x), b = values(y, x + 1), c = values(y + 1, x), d = values(y + 1, x + 1);
        const float range = std::max({a, b, c, d}) - std::min({a, b, c, d});
        if (std::isnan(a + b + c + d) || range == 0) continue;
        squares[place].push_back({(a + b + c + d) / 4, (a - b - c + d) * (a - b - c + d) / 4,
                                  ((a - d) * (a - d) + (b - c) * (b - c)) / 2});
        spread += range;
        light += squares[place].back().brightness;
      }
    }
    spreads.emplace_back(light > 0 ? spread / light : HUGE_VAL, place);
  }
  constexpr int kSquaresInATile = 4;
  std::ranges::sort(spreads);
  std::vector<SquareReading> readings;
  for (const auto& [spread, place] : std::span(spreads).first(kSquaresInATile))
    readings.insert(readings.end(), squares[place].begin(), squares[place].end());
  return readings;
}

/// Their mean brightness, and their mean power without what lies beyond 2.5 deviations.
cv::Vec2d typical_reading(std::span<const SquareReading> readings) {
  constexpr double kMostPower = 6.25;
  constexpr double kShareBelowThat = 0.911;  // the mean power of Gaussian noise within that bound
  double brightness = 0, variance = HUGE_VAL;
  for (int round = 0; round < 6; ++round) {
    double power = 0, count = 0;
    brightness = 0;
    for (const SquareReading& reading : readings) {
      if (reading.power > kMostPower * variance) continue;
      power += reading.power, brightness += reading.brightness, ++count;
    }
    brightness /= count;
    variance = power / count / kShareBelowThat;
  }
  return {brightness, variance};
}

/// The intercept and slope. The scene only ever adds power, and adds least in the dark. So the line starts
/// from the darkest points, and passes below most of the others.
cv::Vec2d lower_line(std::span<const cv::Vec2d> points) {
  const std::size_t dark = (points.size() + 4) / 5;
  const cv::Vec2d start =
      std::accumulate(points.begin(), points.begin() + static_cast<int>(dark), cv::Vec2d()) /
      static_cast<double>(dark);
  std::vector<double> slopes;
  for (const cv::Vec2d& point : points.subspan(points.size() / 2)) {
    if (point[0] > start[0]) slopes.push_back((point[1] - start[1]) / (point[0] - start[0]));
  }
  const double slope = slopes.empty() ? 0 : std::max(0.0, quantile(slopes, 0.25));
  return {start[1] - slope * start[0], slope};
}

/// Fine texture passes for noise in a square, but hardly reaches the weakest principal component of whole
/// tiles. Returns the share of `sigma` that this component bears out.
double confirmed_share(const cv::Mat_<float>& values, const cv::Mat_<float>& sigma, double sigma_at_zero,
                       int period) {
  constexpr int kMostTiles = 8192;
  constexpr double kLeastShare = 0.7;
  const int sites = period * period;
  const cv::Size grid = values.size() / period;
  cv::Mat_<double> tiles;
  for (int i = 0; i < grid.area(); i += (grid.area() / kMostTiles) | 1) {
    const cv::Rect tile(i % grid.width * period, i / grid.width * period, period, period);
    // Missing and clipped samples have no noise.
    if (!cv::checkRange(values(tile), true, nullptr, FLT_MIN, 1)) continue;
    // Anscombe's transform: the noise has deviation 1 afterwards.
    const cv::Mat even = 2 * values(tile) / (sigma(tile) + sigma_at_zero);
    tiles.push_back(cv::Mat_<double>(even.reshape(1, 1)));
  }
  if (tiles.rows < 8 * sites) return 1;
  cv::Mat_<double> gram(sites, sites, 0.0), powers;
  for (int t = 0; t < tiles.rows; ++t) {
    for (int i = 0; i < sites * sites; ++i)
      gram(i / sites, i % sites) += tiles(t, i / sites) * tiles(t, i % sites);
  }
  cv::eigen(gram, powers);
  // The lower edge of Marchenko and Pastur's law, if a third of the components are noise.
  const double edge = std::sqrt(tiles.rows) - std::sqrt(sites / 3.0);
  return std::clamp(std::sqrt(std::max(powers(sites - 1), 0.0)) / edge, kLeastShare, 1.0);
}

}  // namespace

cv::Mat sensor_noise_map(const cv::Mat& mosaic, int period, const Options& options) {
  const ChannelOf samples{mosaic, 0, {}, options.no_data, options.mask};
  const SampleRange range = sample_range(samples);
  const double span = range.high - range.low;
  cv::Mat_<float> values(mosaic.size());
  read_samples(samples, {{}, mosaic.size()}, {range.low, span}, values[0]);
  std::vector<SquareReading> readings = squares_of_one_colour(values, period);
  constexpr std::size_t kLeastReadings = 300;
  constexpr std::size_t kMostGroups = 16;
  const std::size_t groups = std::clamp<std::size_t>(readings.size() / kLeastReadings, 1, kMostGroups);
  if (readings.empty()) return {};
  std::ranges::stable_sort(readings, {}, &SquareReading::brightness);

  std::vector<cv::Vec2d> points;
  const std::size_t size = readings.size() / groups;
  for (std::size_t group = 0; group < groups; ++group) {
    // The flattest third holds the least of the scene.
    const auto of_group = std::span(readings).subspan(group * size, size);
    std::ranges::stable_sort(of_group, {}, &SquareReading::slope);
    if (const cv::Vec2d point = typical_reading(of_group.first((size + 2) / 3)); point[1] > 0)
      points.push_back(point);
  }
  if (points.empty()) return {};
  const cv::Vec2d law = lower_line(points);
  const double least = std::ranges::min(points, {}, [](cv::Vec2d point) { return point[1]; })[1];
  cv::patchNaNs(values);
  cv::Mat map = cv::max(cv::Mat(law[0] + law[1] * values), least / 4);
  cv::sqrt(map, map);
  return map *= span * confirmed_share(values, map, std::sqrt(std::max(law[0], least / 4)), period);
}

}  // namespace tvdenoise::imaging::joint
