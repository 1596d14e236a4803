#include "runtime/parallel.hpp"

#include <doctest/doctest.h>

#include <stdexcept>
#include <vector>

namespace tvdenoise::runtime {

TEST_CASE("every row is visited once, by any number of threads") {
  for (const int threads : {1, 2, 5}) {
    for (const int rows : {0, 1, 63, 1000}) {
      const ThreadScope scope(threads);
      std::vector<int> visits(rows);
      parallel_rows(rows, 700, [&](int begin, int end) {
        for (int row = begin; row < end; ++row) ++visits[row];
      });
      CHECK(visits == std::vector<int>(rows, 1));
    }
  }
}

TEST_CASE("an exception in a task reaches the caller") {
  const ThreadScope scope(3);
  const auto failing = [](int index) {
    if (index == 7) throw std::length_error("seven");
  };
  CHECK_THROWS_AS(parallel_for(9, failing), std::length_error);
  CHECK(thread_count() == 3);
}

TEST_CASE("tasks round to nearest whatever the caller does") {
  std::fesetround(FE_UPWARD);
  std::vector<int> modes(8);
  parallel_for(8, [&](int index) { modes[index] = std::fegetround(); });
  const int afterwards = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(modes == std::vector<int>(8, FE_TONEAREST));
  CHECK(afterwards == FE_UPWARD);
}

}  // namespace tvdenoise::runtime
