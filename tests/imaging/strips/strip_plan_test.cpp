#include "imaging/strips/strip_plan.hpp"

#include <doctest/doctest.h>

namespace tvdenoise::imaging {
namespace {

constexpr int kHalo = 32;
constexpr double kBytesPerPixel = 100;

int rows_for(int width, std::optional<MemoryBudget> budget = {}) {
  return plan_strips({{1, 64000, width}}, 3,
                     {{{.below = kHalo, .granule = 32, .bytes_per_sample = kBytesPerPixel}}}, budget)
      .slices;
}

TEST_CASE("strips shrink to fit the cache, and grow again where they cannot") {
  CHECK(rows_for(2000) < rows_for(1000));
  CHECK(rows_for(6000) > rows_for(2000));
  for (int width = 100; width < 30000; width += width / 3) CHECK(rows_for(width) >= 5 * kHalo);
}

TEST_CASE("a budget holds however tall strips would like to be") {
  const std::size_t budget = std::size_t{100} << 20;
  for (int width = 100; width < 12000; width += width / 3)
    CHECK((rows_for(width, MemoryBudget{budget, 0}) + kHalo) * kBytesPerPixel * width <= budget);
}

}  // namespace
}  // namespace tvdenoise::imaging
