#include "fem/vtu.hpp"

#include <doctest/doctest.h>

#include <sstream>

namespace tvdenoise::fem {

TEST_CASE("a discontinuous function gets its own corner values in VTU") {
  const std::vector<mesh::Point> vertices{{0, 0}, {1, 0}, {0, 0.1}, {1, 1}};
  VtuGrid grid = discontinuous_grid(vertices, std::vector<std::array<int, 3>>{{0, 1, 2}, {3, 2, 1}});
  grid.point_data.push_back(field_from_side_values("u", 2, {1, 7, 0, 7, 0, 7, 2, 0, 3, 0, 5, 0}));
  grid.cell_data.push_back({"g", 1, {0.25, 1e-20}});
  std::ostringstream out;
  write_vtu(out, grid);
  for (const char* expected :
       {R"(<Piece NumberOfPoints="6" NumberOfCells="2")",
        ">\n0 0 0\n1 0 0\n0 0.1 0\n1 1 0\n0 0.1 0\n1 0 0\n<", ">\n0 1 2\n3 4 5\n<", ">\n3\n6\n<",
        ">\n-1 7\n1 7\n1 7\n6 0\n4 0\n0 0\n<", R"(Name="g")", ">\n0.25\n1e-20\n<"}) {
    CHECK_MESSAGE(out.str().find(expected) != std::string::npos, expected);
  }
  grid.cell_data[0].values.pop_back();
  CHECK_THROWS_AS(write_vtu(out, grid), std::invalid_argument);
}

}  // namespace tvdenoise::fem
