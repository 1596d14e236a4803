#include "runtime/batches.hpp"

#include <doctest/doctest.h>

#include <random>
#include <vector>

namespace tvdenoise::runtime {

TEST_CASE("loops that read ahead do what plain ones do, at any length") {
  std::mt19937 random(1);
  for (int count = 0; count < 200; ++count) {
    std::vector<int> places(count);
    for (int& place : places) place = static_cast<int>(random() % 20);
    std::vector<std::ptrdiff_t> first_at(20, -1), expected_first = first_at;
    for (int k = 0; k < count; ++k) {
      if (expected_first[places[k]] < 0) expected_first[places[k]] = k;
    }
    for_each_place(
        count, [&](std::ptrdiff_t k) { return places[k]; },
        [&](std::ptrdiff_t k, int place) { first_at[place] = k; });
    CHECK(first_at == expected_first);
  }
}

TEST_CASE("the set flags are visited in order, in one word or several") {
  std::mt19937 random(2);
  for (int count = 0; count < 200; count += 8) {
    std::vector<std::uint8_t> flags(count);
    std::vector<std::ptrdiff_t> visited, expected;
    for (int k = 0; k < count; ++k) {
      flags[k] = random() % 2;
      if (flags[k] == 1) expected.push_back(k);
    }
    for_each_set_flag(flags.data(), count, [&](std::ptrdiff_t k) { visited.push_back(k); });
    CHECK(visited == expected);
  }
}

}  // namespace tvdenoise::runtime
