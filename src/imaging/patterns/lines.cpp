#include "imaging/patterns/lines.hpp"

#include <cmath>
#include <numbers>
#include <opencv2/core.hpp>

#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr double kSegmentLength = 16;
constexpr int kSectors = 16;
constexpr double kRightAngle = std::numbers::pi / 2;
/// Lines that do not follow the pixels meet them at every distance, which tells their profile more finely.
constexpr double kLinesPerPixelIfOblique = 2;

/// For each of some pieces of the lines: their means less the running median across them, which keeps steps
/// and slopes, times the root of their weight. NaN where a piece has too few samples.
cv::Mat_<float> ridge_heights(const Lines::Sums& sums, int pieces, int reach) {
  constexpr float kFewestSamples = 1.5F;
  cv::Mat_<float> heights(pieces, sums.values.cols, NAN);
  for (int piece = 0; piece < pieces; ++piece) {
    const cv::Range segments(piece * sums.values.rows / pieces, (piece + 1) * sums.values.rows / pieces);
    cv::Mat_<float> values;
    cv::Mat_<float> weights;
    cv::reduce(sums.values.rowRange(segments), values, 0, cv::REDUCE_SUM);
    cv::reduce(sums.weights.rowRange(segments), weights, 0, cv::REDUCE_SUM);
    std::vector<float> near;
    for (int line = reach; line + reach < heights.cols; ++line) {
      near.clear();
      for (int k = line - reach; k <= line + reach; ++k) {
        if (weights(k) > 0) near.push_back(values(k) / weights(k));
      }
      if (weights(line) < kFewestSamples || std::ssize(near) <= reach + 1) continue;
      std::ranges::nth_element(near, near.begin() + std::ssize(near) / 2);
      heights(piece, line) =
          (values(line) / weights(line) - near[near.size() / 2]) * std::sqrt(weights(line));
    }
  }
  return heights;
}

}  // namespace

template <class Place>
Lines::Lines(cv::Size size, double lines_per_pixel, Place place)
    : per_pixel(lines_per_pixel), places_(runtime::make_plane(size, CV_32FC2)) {
  cv::Vec2f least(HUGE_VALF, HUGE_VALF);
  cv::Vec2f most = -least;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const cv::Vec2d found = place(x, y);
      const cv::Vec2f at = places_(y, x) = cv::Vec2d(found[0] * per_pixel, found[1]);
      least = {std::min(least[0], at[0]), std::min(least[1], at[1])};
      most = {std::max(most[0], at[0]), std::max(most[1], at[1])};
    }
  }
  const cv::Vec2f origin(std::floor(least[0]), std::floor(least[1]));
  places_ -= cv::Scalar(origin[0], origin[1]);
  cells = {cvFloor(most[0] - origin[0]) + 2, cvFloor(most[1] - origin[1]) + 1};
}

Lines Lines::straight(cv::Size size, double angle) {
  const double cosine = angle == kRightAngle ? 0 : std::cos(angle);
  const double sine = std::sin(angle);
  return {size, cosine * sine == 0 ? 1 : kLinesPerPixelIfOblique, [=](int x, int y) {
            return cv::Vec2d(y * cosine - x * sine, (x * cosine + y * sine + 0.5) / kSegmentLength);
          }};
}

Lines Lines::circles(cv::Size size, cv::Point2d centre) {
  constexpr double kDegrees = 360.001;  // so that no angle reaches the sector after the last
  Lines lines(size, kLinesPerPixelIfOblique, [=](int x, int y) {
    const cv::Point2d arm = cv::Point2d(x, y) - centre;
    return cv::Vec2d(
        std::sqrt(arm.dot(arm)),
        cv::fastAtan2(static_cast<float>(arm.y), static_cast<float>(arm.x)) * (kSectors / kDegrees));
  });
  lines.closed = lines.cells.height == kSectors;
  return lines;
}

Lines::Sums Lines::sum(const cv::Mat& plane, const cv::Mat& weights) const {
  Sums sums{cv::Mat_<float>(cells, 0.0F), cv::Mat_<float>(cells, 0.0F)};
  for (int y = 0; y < plane.rows; ++y) {
    const auto* value = plane.ptr<float>(y);
    const auto* weight = weights.ptr<float>(y);
    for (int x = 0; x < plane.cols; ++x) {
      const cv::Vec2f at = places_(y, x);
      const auto line = static_cast<int>(at[0]);
      const auto segment = static_cast<int>(at[1]);
      const float further = weight[x] * (at[0] - static_cast<float>(line));
      for (const auto& [k, share] : {std::pair(line, weight[x] - further), std::pair(line + 1, further)}) {
        sums.values(segment, k) += share * value[x];
        sums.weights(segment, k) += share;
      }
    }
  }
  return sums;
}

void Lines::add(const cv::Mat_<float>& values, float factor, const cv::Mat& plane) const {
  const int last = cells.height - 1;
  for_each_row(plane, [&](const Zyx& row) {
    float* out = sample_at(plane, row);
    for (int x = 0; x < plane.cols; ++x) {
      const cv::Vec2f at = places_(row[1], x);
      const auto line = static_cast<int>(at[0]);
      const auto across = [&, share = at[0] - static_cast<float>(line)](int segment) {
        return values(segment, line) + share * (values(segment, line + 1) - values(segment, line));
      };
      // A segment's value holds at its middle.
      const int next = cvRound(at[1]);
      const float before = across(next > 0 ? next - 1 : (closed ? last : 0));
      const float after = across(next <= last ? next : (closed ? 0 : last));
      out[x] += factor * (before + (at[1] + 0.5F - static_cast<float>(next)) * (after - before));
    }
  });
}

double Lines::share_standing_out(const cv::Mat& plane, const cv::Mat& weights, double length) const {
  constexpr int kMostPieces = 8;
  constexpr int kFewestPieces = 3;
  constexpr double kMedianReach = 3;  // pixels
  // A piece stands out by this many times what neighbouring pieces differ by, and all together by the other.
  constexpr double kEach = 1.2;
  constexpr double kTogether = 5.5;
  const int pieces = std::min(cells.height, kMostPieces);
  const cv::Mat_<float> heights =
      ridge_heights(sum(plane, weights), pieces, cvRound(kMedianReach * per_pixel));
  std::vector<float> differences;
  for (int piece = 1; piece < pieces; ++piece) {
    for (int line = 0; line < heights.cols; ++line) {
      const float difference = std::abs(heights(piece, line) - heights(piece - 1, line));
      if (!std::isnan(difference)) differences.push_back(difference);
    }
  }
  if (differences.empty()) return 0;
  // Many heights are the median itself, so the spread is read high up: there it is 1.8 deviations.
  constexpr double kLeastChance = 1e-5;
  const double chance = std::max(quantile(differences, 0.8) / 1.8, kLeastChance);
  double lines = 0;
  double standing_out = 0;
  for (int line = 0; line < heights.cols; ++line) {
    int known = 0;
    int above = 0;
    int below = 0;
    double total = 0;
    for (int piece = 0; piece < pieces; ++piece) {
      const double height = heights(piece, line) / chance;
      if (std::isnan(height)) continue;
      ++known;
      above += height > kEach ? 1 : 0;
      below += height < -kEach ? 1 : 0;
      total += height;
    }
    if (known < kFewestPieces) continue;
    ++lines;
    if (std::max(above, below) >= std::max<double>(length * known, kFewestPieces) &&
        std::abs(total) > kTogether * std::sqrt(known))
      ++standing_out;
  }
  return standing_out / std::max(lines, 1.0);
}

double refined_angle(const cv::Mat& plane, double rough) {
  constexpr int kMostSide = 512;
  constexpr int kSteps = 16;
  constexpr double kStep = 1.0 / kMostSide;  // a pixel over the whole length
  // Stripes that come and go line up about as well along any of these angles.
  constexpr double kAxisIsAsGood = 0.8;
  const cv::Size size(std::min(plane.cols, kMostSide), std::min(plane.rows, kMostSide));
  const cv::Mat middle = plane({{(plane.cols - size.width) / 2, (plane.rows - size.height) / 2}, size});
  // Signs only, so that a few strong edges count for little.
  const cv::Mat_<uchar> is_raised = middle > blurred(middle, 1.5);
  const auto alignment = [&](double angle) {
    const int offset = size.width + size.height;
    std::vector<cv::Vec2d> lines(2 * offset);
    const double cosine = std::cos(angle);
    const double sine = std::sin(angle);
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x)
        lines[offset + cvRound(y * cosine - x * sine)] += cv::Vec2d(is_raised(y, x) != 0 ? 1 : -1, 1);
    }
    double energy = 0;
    for (const cv::Vec2d& line : lines) energy += line[0] * line[0] / std::max(line[1], 1.0);
    return energy;
  };
  std::vector<double> scores(2 * kSteps + 1);
  runtime::parallel_for(2 * kSteps + 1, [&](int k) { scores[k] = alignment(rough + (k - kSteps) * kStep); });
  const auto best = std::ranges::max_element(scores);
  const long quarter = std::lround(rough / kRightAngle);
  const double axis = static_cast<double>(quarter) * kRightAngle;
  if (std::abs(axis - rough) <= 2 * kSteps * kStep && alignment(axis) >= kAxisIsAsGood * *best)
    return quarter % 2 == 0 ? 0 : kRightAngle;
  return rough + static_cast<double>(best - scores.begin() - kSteps) * kStep;
}

}  // namespace tvdenoise::imaging
