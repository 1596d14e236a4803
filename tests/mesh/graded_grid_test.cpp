#include "mesh/graded_grid.hpp"

#include <doctest/doctest.h>

namespace tvdenoise::mesh {

TEST_CASE("the graded grid crowds towards the origin from both ends") {
  CHECK(graded_grid(2, 1) == std::vector{-1.0, -0.5, 0.0, 0.5, 1.0});
  CHECK(graded_grid(2, 3) == std::vector{-1.0, -0.125, 0.0, 0.125, 1.0});
}

}  // namespace tvdenoise::mesh
