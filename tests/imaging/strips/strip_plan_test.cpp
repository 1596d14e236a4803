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

TEST_CASE("the margins of light stages do not multiply what a volume's solve may take") {
  const StageNeeds solve{.below = 14, .least_scratch_per_sample = 2, .most_scratch_per_sample = 30};
  const StageNeeds light{.above = 14, .below = 14, .bytes_per_sample = 4};
  const Grid grid{{400, 2048, 2048}, 3};
  const StripPlan alone = plan_strips(grid, 1, {{solve}}, {});
  const StripPlan with_others = plan_strips(grid, 1, {{light, solve, light, light}}, {});
  CHECK(with_others.slices <= alone.slices);
  CHECK(with_others.scratch_bytes <= alone.scratch_bytes);
  CHECK(alone.scratch_bytes < std::size_t{2} << 30);
}

}  // namespace
}  // namespace tvdenoise::imaging
