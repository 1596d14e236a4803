#include "imaging/patterns/patterned_plane.hpp"

#include <opencv2/core.hpp>

#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

cv::Mat pattern_bearers(const cv::Mat_<float>& plane, const cv::Mat& holes) {
  constexpr int kFlatSide = 4;
  cv::Mat_<float> bearers = make_like(plane) = 1;
  for (int y = 0; y + kFlatSide <= plane.rows; ++y) {
    for (int x = 0; x + kFlatSide <= plane.cols; ++x) {
      int same = 1;
      while (same < kFlatSide * kFlatSide && plane(y + same / kFlatSide, x + same % kFlatSide) == plane(y, x))
        ++same;
      for (int k = 0; k < kFlatSide && same == kFlatSide * kFlatSide; ++k)
        std::fill_n(&bearers(y + k, x), kFlatSide, 0.0F);
    }
  }
  if (!holes.empty()) bearers.setTo(0, holes);
  return bearers;
}

/// From the median size of a figure over a bounded sample of the bearers that have a next row and column.
template <class Figure>
double robust_deviation(const cv::Mat_<float>& bearers, Figure figure) {
  constexpr int kSampled = 1 << 16;
  constexpr double kLeastDeviation = 1e-5;
  const int step = 1 + static_cast<int>(bearers.total() / kSampled);
  std::vector<float> sizes;
  for (int y = 0; y + 1 < bearers.rows; ++y) {
    for (int x = y % step; x + 1 < bearers.cols; x += step) {
      if (bearers(y, x) > 0) sizes.push_back(std::abs(figure(y, x)));
    }
  }
  return std::max<double>(sizes.empty() ? 0 : quantile(sizes, 0.5) / kMedianOfAbsoluteNormal,
                          kLeastDeviation);
}

}  // namespace

PatternedPlane::PatternedPlane(const cv::Mat& plane, cv::Mat of_holes)
    : values(plane), bearers(pattern_bearers(plane, of_holes)), holes_(std::move(of_holes)) {
  // The twist of four pixels is blind to rows and columns.
  sigma = robust_deviation(bearers, [&](int y, int x) {
    return (values(y, x) - values(y, x + 1) - values(y + 1, x) + values(y + 1, x + 1)) / 2;
  });
}

double PatternedPlane::roughness() const {
  constexpr double kDetailWidth = 2.5;
  const cv::Mat_<float> smooth = blurred(values, kDetailWidth);
  return std::max(sigma,
                  robust_deviation(bearers, [&](int y, int x) { return values(y, x) - smooth(y, x); }));
}

}  // namespace tvdenoise::imaging
