#include "mesh/split_map.hpp"

#include <doctest/doctest.h>

#include <opencv2/core.hpp>

namespace tvdenoise::mesh {
namespace {

/// Sets a vertex and, one by one, all that it needs. Corners of blocks are there from the start.
void require_vertex(cv::Mat_<std::uint8_t>& vertices, cv::Point at) {
  const int step = (at.x | at.y) & -(at.x | at.y);
  if (step % kBlockSide == 0 || !cv::Rect({}, vertices.size()).contains(at) || vertices(at) == 1) return;
  vertices(at) = 1;
  const bool odd_x = (at.x & step) != 0;
  const bool odd_y = (at.y & step) != 0;
  const bool falling = ((at.x ^ at.y) & 2 * step) == 0;
  const cv::Point to_apex = odd_x && odd_y ? cv::Point(falling ? -step : step, step)
                                           : cv::Point(odd_x ? 0 : step, odd_x ? step : 0);
  require_vertex(vertices, at + to_apex);
  require_vertex(vertices, at - to_apex);
}

}  // namespace

TEST_CASE("closing adds the vertices that the splits need, and no others") {
  cv::RNG random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const cv::Size size = cv::Size(random.uniform(1, 5), random.uniform(1, 4)) * kBlockSide;
    SplitMap splits({size, {}});
    cv::Mat_<std::uint8_t> expected(size + cv::Size(1, 1), 0);
    for (int k = 0; k <= trial; ++k) {
      const cv::Point at(random.uniform(0, expected.cols), random.uniform(0, expected.rows));
      require_vertex(expected, at);
      *splits.flag(at) = expected(at);
    }
    splits.close();
    const cv::Mat found(expected.size(), CV_8U, splits.flag({}), splits.pitch());
    CHECK(cv::countNonZero(found != expected) == 0);
  }
}

}  // namespace tvdenoise::mesh
