#include "runtime/arena.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cstdint>
#include <opencv2/core.hpp>
#include <random>

#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::runtime {

TEST_CASE("arrays of any size are aligned and never overlap, in any order of release") {
  const ArenaScope scope;
  std::mt19937 random(1);
  std::vector<Array<int>> arrays(12);
  for (int turn = 0; turn < 300; ++turn) {
    const int number = static_cast<int>(random() % arrays.size());
    CHECK(std::count(arrays[number].begin(), arrays[number].end(), number) == std::ssize(arrays[number]));
    arrays[number] = Array<int>(1 + random() % 60000, number);
    CHECK(reinterpret_cast<std::uintptr_t>(arrays[number].data()) % 64 == 0);
  }
}

TEST_CASE("a plane outlives the scope that it was made in") {
  cv::Mat plane;
  {
    const ArenaScope scope;
    plane = make_plane({300, 200});
    plane = 7;
  }
  CHECK(plane.at<float>(199, 299) == 7);
}

}  // namespace tvdenoise::runtime
