#include "runtime/parallel.hpp"

#include <doctest/doctest.h>

#include <cfenv>
#include <latch>
#include <stdexcept>
#include <thread>
#include <vector>

#include "runtime/arena.hpp"
#include "runtime/call_context.hpp"

namespace tvdenoise::runtime {

TEST_CASE("every row is visited once in each of many loops, by any number of threads") {
  for (const int threads : {1, 2, 5}) {
    for (const int rows : {0, 1, 63, 1000}) {
      std::vector<int> visits(rows);
      with_team(threads, [&] {
        for (int loop = 0; loop < 200; ++loop) {
          parallel_rows(rows, 700, [&](int begin, int end) {
            parallel_for(end - begin, [&](int row) { ++visits[begin + row]; });
          });
        }
      });
      CHECK(visits == std::vector<int>(rows, 200));
    }
  }
}

TEST_CASE("sleeping threads wake for a loop, and each works in the same floating-point mode") {
  std::fesetround(FE_UPWARD);
  std::vector<int> modes(3);
  with_team(3, [&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    std::latch all_begun(thread_count());
    parallel_for(thread_count(), [&](int index) {
      all_begun.arrive_and_wait();
      modes[index] = std::fegetround();
    });
  });
  const int afterwards = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(modes == std::vector<int>(3, FE_TONEAREST));
  CHECK(afterwards == FE_UPWARD);
}

TEST_CASE("a team's tasks work in the arena of their call") {
  const ArenaScope arena;
  std::vector<const Arena*> arenas(20);
  with_team(3, [&] { parallel_for(20, [&](int index) { arenas[index] = call_context.arena; }); });
  CHECK(std::ranges::count(arenas, call_context.arena) == 20);
}

TEST_CASE("an exception in a task reaches the caller, and the team goes on") {
  const auto failing = [](int index) {
    if (index == 7) throw std::length_error("seven");
  };
  CHECK_THROWS_AS(with_team(3, [&] { parallel_for(9, failing); }), std::length_error);
  with_team(3, [&] {
    CHECK_THROWS_AS(parallel_for(9, failing), std::length_error);
    CHECK_NOTHROW(parallel_for(5, failing));
  });
  CHECK(thread_count() == 1);
}

}  // namespace tvdenoise::runtime
