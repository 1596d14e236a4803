#include "imaging/patterns/scars.hpp"

#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kThickestScar = 3;
constexpr int kShortestScar = 10;

struct Scar {
  int top = 0;
  int thickness = 1;
  cv::Range columns;
  float height = 0;  ///< Signed.
};

/// `places` rise. Most gaps are the usual one, give or take a pixel.
bool are_evenly_spaced(const std::vector<int>& places) {
  constexpr std::size_t kFewestPlaces = 5;
  if (places.size() < kFewestPlaces) return false;
  std::vector<int> gaps;
  for (std::size_t k = 1; k < places.size(); ++k) gaps.push_back(places[k] - places[k - 1]);
  return quantile(gaps, 0.7) - quantile(gaps, 0.1) <= 1;
}

/// The scars along the rows of a plane.
class RowScars {
 public:
  explicit RowScars(const cv::Mat& plane) : plane_(plane), marked_(plane.size(), 0) {
    // Of what a typical row differs from its two sides by, with noise and banding.
    constexpr float kHeightInDeviations = 3.5F;
    constexpr float kLeastHeight = 1e-3F;  // of the range
    constexpr int kSampled = 1 << 14;
    std::vector<float> heights;
    const int step = 1 + static_cast<int>(plane.total() / kSampled);
    for (int y = 1; y + 1 < plane.rows; ++y) {
      for (int x = y % step; x < plane.cols; x += step) {
        if (const float height = std::abs(rise(y, y - 1, y + 1, x)); height > 0) heights.push_back(height);
      }
    }
    if (!heights.empty())
      least_height_ = kHeightInDeviations * quantile(heights, 0.5) / kMedianOfAbsoluteNormal;
    least_height_ = std::max(least_height_, kLeastHeight);
  }

  int mend() {
    constexpr int kPasses = 2;  // one scar can hide its neighbour
    if (!is_scarred()) return 0;
    int count = 0;
    for (int pass = 0; pass < kPasses * kThickestScar; ++pass) {
      // The highest first: the row between two scars looks like one, until they are gone.
      std::vector<Scar> scars = candidates(1 + pass % kThickestScar);
      std::ranges::stable_sort(scars, std::greater<>(),
                               [](const Scar& scar) { return std::abs(scar.height); });
      for (const Scar& scar : scars) {
        if (!is_sharp(scar, false)) continue;
        fill(scar);
        ++count;
      }
    }
    return count;
  }

 private:
  /// Of row y over the straight line between two others.
  [[nodiscard]] float rise(int y, int above, int below, int x) const {
    const float share = static_cast<float>(y - above) / static_cast<float>(below - above);
    return plane_(y, x) - plane_(above, x) - share * (plane_(below, x) - plane_(above, x));
  }

  /// The least of its rows' rises in the given direction.
  [[nodiscard]] float height_at(int top, int thickness, int x, float sign) const {
    float least = HUGE_VALF;
    for (int y = top; y < top + thickness; ++y)
      least = std::min(least, sign * rise(y, top - 1, top + thickness, x));
    return least;
  }

  template <class Figure>
  static float median_along(cv::Range columns, Figure figure) {
    std::vector<float> values;
    for (int x = columns.start; x < columns.end; ++x) values.push_back(figure(x));
    return quantile(std::move(values), 0.5);
  }

  [[nodiscard]] std::vector<Scar> candidates(int thickness) const {
    constexpr int kLongestGap = 2;
    constexpr double kLeastFilling = 0.8;
    std::vector<Scar> scars;
    for (int top = 1; top + thickness < plane_.rows; ++top) {
      for (const float sign : {1.0F, -1.0F}) {
        const auto height = [&](int x) { return height_at(top, thickness, x, sign); };
        for (int x = 0; x < plane_.cols; ++x) {
          if (height(x) <= least_height_) continue;
          cv::Range run(x, x + 1);
          int high = 1;
          for (++x; x < plane_.cols && x <= run.end + kLongestGap; ++x) {
            if (height(x) <= least_height_) continue;
            run.end = x + 1;
            ++high;
          }
          x = run.end;
          if (high >= std::max<double>(kShortestScar, kLeastFilling * run.size()))
            scars.push_back({top, thickness, run, sign * median_along(run, height)});
        }
      }
    }
    return scars;
  }

  /// It falls off on both sides, and has no shoulder on one of them, or on both.
  [[nodiscard]] bool is_sharp(const Scar& scar, bool on_both_sides) const {
    constexpr float kLeastFall = 0.6F;
    // Of its height. The sharpest lenses leave more.
    const float most_shoulder = on_both_sides ? 0.08F : 0.15F;
    const int above = scar.top - 1;
    const int below = scar.top + scar.thickness;
    const auto fall = [&](int from, int to) {
      return median_along(scar.columns,
                          [&](int x) { return (plane_(from, x) - plane_(to, x)) / scar.height; });
    };
    if (std::min(fall(scar.top, above), fall(below - 1, below)) < kLeastFall) return false;
    if (above == 0 || below == plane_.rows - 1) return !on_both_sides;
    const auto shoulder = [&](int y) {
      return std::abs(
          median_along(scar.columns, [&](int x) { return rise(y, above - 1, below + 1, x) / scar.height; }));
    };
    return (on_both_sides ? std::max(shoulder(above), shoulder(below))
                          : std::min(shoulder(above), shoulder(below))) < most_shoulder;
  }

  /// Whether there are lines that no scene would make: one pixel thick, quite sharp, long together, and not
  /// evenly spaced side by side like a fence or a ruling.
  [[nodiscard]] bool is_scarred() const {
    constexpr int kLeastTotal = 100;
    constexpr int kSameEnd = 4;
    std::vector<Scar> scars = candidates(1);
    std::erase_if(scars, [&](const Scar& scar) { return !is_sharp(scar, true); });
    int total = 0;
    for (const Scar& scar : scars) {
      const auto is_beside = [&](const Scar& other) {
        return std::abs(other.columns.start - scar.columns.start) <= kSameEnd &&
               std::abs(other.columns.end - scar.columns.end) <= kSameEnd;
      };
      std::vector<int> tops;
      for (const Scar& other : scars) {
        if (is_beside(other)) tops.push_back(other.top);
      }
      if (!are_evenly_spaced(tops)) total += scar.columns.size();
      if (total >= std::min(kLeastTotal, plane_.cols)) return true;
    }
    return false;
  }

  /// From the nearest rows that are no scar's.
  void fill(const Scar& scar) {
    marked_.rowRange(scar.top, scar.top + scar.thickness).colRange(scar.columns) = 1;
    for (int x = scar.columns.start; x < scar.columns.end; ++x) {
      int above = scar.top;
      int below = scar.top;
      while (marked_(above, x) != 0) --above;
      while (marked_(below, x) != 0) ++below;
      for (int y = above + 1; y < below; ++y) plane_(y, x) -= rise(y, above, below, x);
    }
  }

  cv::Mat_<float> plane_;
  cv::Mat_<uchar> marked_;  // never in the first or last row
  float least_height_ = 0;
};

}  // namespace

int mend_scars(cv::Mat& plane) {
  const int in_rows = RowScars(plane).mend();
  cv::Mat turned = plane.t();
  const int in_columns = RowScars(turned).mend();
  if (in_columns > 0) cv::transpose(turned, plane);
  return in_rows + in_columns;
}

}  // namespace tvdenoise::imaging
