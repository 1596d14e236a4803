#include "imaging/edges/pilot.hpp"

#include <doctest/doctest.h>

#include <opencv2/core.hpp>

#include "support/instruction_sets.hpp"
#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {
namespace {

/// The plane as seen from `step` further on, wrapped round.
cv::Mat seen_from(const cv::Mat& plane, cv::Point step) {
  const cv::Point start((step.x + plane.cols) % plane.cols, (step.y + plane.rows) % plane.rows);
  return cv::repeat(plane, 2, 2)(cv::Rect(start, plane.size()));
}

cv::Mat haar_band(const cv::Mat& plane, cv::Point signs, int step) {
  return (plane + signs.x * seen_from(plane, {step, 0}) + signs.y * seen_from(plane, {0, step}) +
          signs.x * signs.y * seen_from(plane, {step, step})) /
         4;
}

/// Each cell takes the value at its top left corner.
cv::Mat by_cells(const cv::Mat_<float>& plane) {
  cv::Mat_<float> cells(plane.size());
  for (int y = 0; y < plane.rows; ++y) {
    for (int x = 0; x < plane.cols; ++x) cells(y, x) = plane(y - y % kPilotCell, x - x % kPilotCell);
  }
  return cells;
}

cv::Mat highest_in_cells(const cv::Mat& plane) {
  cv::Mat highest = plane.clone();
  for (int k = 0; k < 16; ++k) highest = cv::max(highest, seen_from(plane, {k % 4, k / 4}));
  return by_cells(highest);
}

/// What the pilot removes, by whole planes.
cv::Mat removed_by_definition(const cv::Mat& plane, const cv::Mat& variance, int octaves, int step = 1) {
  if (octaves == 0) return cv::Mat::zeros(plane.size(), CV_32F);
  cv::Mat removed =
      haar_band(removed_by_definition(haar_band(plane, {1, 1}, step), variance / 4, octaves - 1, 2 * step),
                {1, 1}, -step);
  const cv::Mat least = 1.25 / 4 * highest_in_cells(variance);
  for (const cv::Point signs : {cv::Point(-1, 1), cv::Point(1, -1), cv::Point(-1, -1)}) {
    const cv::Mat band = haar_band(plane, signs, step);
    cv::Mat power = cv::Mat::zeros(plane.size(), CV_32F);
    for (int k = 0; k < 64; ++k) power += seen_from(band.mul(band), {k % 8 - 2, k / 8 - 2}) / 64;
    removed += haar_band(band.mul(least) / cv::Mat(cv::max(by_cells(power), least)), signs, -step);
  }
  return removed;
}

}  // namespace

TEST_CASE("the pilot's tiles give what its definition does, at any size and under uneven noise") {
  for (const cv::Size size :
       {cv::Size(150, 131), {37, 20}, {1, 2}, {3, 130}, {517, 9}, {256, 64}, {511, 66}}) {
    const cv::Mat plane = test::white_noise(size, 0.1);
    const cv::Mat relative = 0.5 + cv::abs(test::white_noise(size, 0.5, 7));
    const int reach = kPilotReach;
    const auto mirrored = [&](const cv::Mat& inner) {
      cv::Mat outer;
      cv::copyMakeBorder(inner, outer, reach, reach, reach, reach, cv::BORDER_REFLECT);
      return outer;
    };
    const cv::Mat removed =
        removed_by_definition(mirrored(plane), mirrored(0.01 * relative.mul(relative)), 2);
    test::for_each_instruction_set([&, inside = cv::Rect({reach, reach}, size)](auto /*set*/) {
      CHECK(cv::norm(pilot_estimate(plane, 0.1, relative), plane - removed(inside), cv::NORM_INF) < 1e-5);
    });
  }
}

}  // namespace tvdenoise::imaging
