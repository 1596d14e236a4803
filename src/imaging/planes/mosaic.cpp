#include "imaging/planes/mosaic.hpp"

#include <array>
#include <cmath>
#include <cstring>

namespace tvdenoise::imaging {
namespace {

/// Calls `visit(y, x, site)` for the pixels of a mosaic, with the bytes of each one's site.
template <class Sites, class Visit>
void for_each_site(Sites& sites, cv::Size size, Visit visit) {
  const auto period = static_cast<int>(std::lround(std::sqrt(sites.channels())));
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      visit(y, x, sites.ptr(y / period, x / period) + (y % period * period + x % period) * sites.elemSize1());
  }
}

}  // namespace

cv::Mat split_mosaic(const cv::Mat& mosaic, int period) {
  if (mosaic.empty()) return {};
  cv::Mat sites((mosaic.rows + period - 1) / period, (mosaic.cols + period - 1) / period,
                CV_MAKETYPE(mosaic.depth(), period * period));
  for_each_site(sites, sites.size() * period, [&](int y, int x, uchar* site) {
    std::memcpy(site, mosaic.ptr(y < mosaic.rows ? y : y - period, x < mosaic.cols ? x : x - period),
                mosaic.elemSize());
  });
  return sites;
}

cv::Mat join_mosaic(const cv::Mat& sites, cv::Size size) {
  cv::Mat mosaic(size, sites.depth());
  for_each_site(sites, size, [&](int y, int x, const uchar* site) {
    std::memcpy(mosaic.ptr(y, x), site, mosaic.elemSize());
  });
  return mosaic;
}

std::vector<std::vector<int>> mosaic_colours(const ChannelOf& sites) {
  constexpr int kComparedRows = 64;
  ChannelOf site = sites;
  SampleRange range{HUGE_VAL, -HUGE_VAL};
  for (site.channel = 0; site.channel < 4; ++site.channel) range.include(sample_range(site));
  const SampleScale scale{range.low, range.high > range.low ? range.high - range.low : 1};
  std::array<std::vector<float>, 4> rows;
  double lead_of_main_diagonal = 0;
  for (int y = 0; y < sites.image.rows; y += 1 + sites.image.rows / kComparedRows) {
    for (site.channel = 0; site.channel < 4; ++site.channel) {
      rows[site.channel].resize(sites.image.cols);
      read_samples(site, {0, y, sites.image.cols, 1}, scale, rows[site.channel].data());
    }
    for (int x = 0; x < sites.image.cols; ++x) {
      const float lead = std::abs(rows[1][x] - rows[2][x]) - std::abs(rows[0][x] - rows[3][x]);
      if (!std::isnan(lead)) lead_of_main_diagonal += lead;
    }
  }
  if (lead_of_main_diagonal > 0) return {{1, 0, 2}, {1, 3, 2}};
  return {{0, 1, 3}, {0, 2, 3}};
}

}  // namespace tvdenoise::imaging
