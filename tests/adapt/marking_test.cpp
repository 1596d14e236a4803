#include "adapt/marking.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace tvdenoise::adapt {

TEST_CASE("bulk marking takes what a stable sort would") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<float> indicators(random() % 60);
    for (float& value : indicators) value = static_cast<float>(random() % (trial % 2 == 0 ? 4 : 1000));
    const double fraction = static_cast<double>(random() % 9) / 8;

    std::vector<int> expected(indicators.size());
    std::iota(expected.begin(), expected.end(), 0);
    std::stable_sort(expected.begin(), expected.end(),
                     [&](int a, int b) { return indicators[a] > indicators[b]; });
    const double goal = fraction * std::accumulate(indicators.begin(), indicators.end(), 0.0);
    std::size_t count = 0;
    for (double sum = 0; sum < goal;) sum += indicators[expected[count++]];
    expected.resize(count);
    std::sort(expected.begin(), expected.end());

    REQUIRE(mark_bulk(indicators, fraction) == expected);
    REQUIRE(mark_bulk(std::vector<double>(indicators.begin(), indicators.end()), fraction) == expected);
  }
}

TEST_CASE("bulk marking skips what is not positive") {
  CHECK(mark_bulk(std::vector{0.0, 1e-300, -1.0, std::nan(""), 5.0}, 1) == std::vector{1, 4});
}

}  // namespace tvdenoise::adapt
