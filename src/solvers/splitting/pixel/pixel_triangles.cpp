#include "solvers/splitting/pixel/pixel_triangles.hpp"

namespace tvdenoise::solvers {
namespace {

mesh::Triangulation pixel_triangulation(int rows, int columns) {
  std::vector<mesh::Point> vertices;
  for (int y = 0; y <= rows; ++y) {
    for (int x = 0; x <= columns; ++x) vertices.push_back({static_cast<double>(x), static_cast<double>(y)});
  }
  std::vector<std::array<int, 3>> triangles;
  for (int y = 0; y < rows; ++y) {
    for (int x = 0; x < columns; ++x) {
      const int first = y * (columns + 1) + x;
      const int last = first + columns + 2;
      triangles.push_back({last - 1, first, last});
      triangles.push_back({first + 1, last, first});
    }
  }
  return {std::move(vertices), std::move(triangles)};
}

}  // namespace

PixelTriangles::PixelTriangles(PixelGrid& grid, int rows)
    : triangulation(pixel_triangulation(rows, grid.columns())),
      coloured(mesh::colour_triangulation(triangulation)),
      problem(coloured.mesh, grid.model(),
              runtime::Array<float>(
                  static_cast<std::size_t>(grid.model().channels) * coloured.mesh.extent.triangles, 0.0F),
              runtime::Array<float>(coloured.mesh.extent.triangles, 1.0F)),
      solution(fem::averaged_pair(coloured.mesh, problem.data, grid.model().channels)) {
  // The problem was built with weights of 1, to have a radius for each triangle. These are the grid's.
  problem.model = grid.model();
  constexpr std::array<int, 3> kGridSide{0, 2, 1};  // the grid runs through a triangle's sides clockwise
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    const int x = t / 2 % grid.columns();
    const int y = t / 2 / grid.columns();
    const Half half = t % 2 == 0 ? Half::lower : Half::upper;
    const SideRun values = grid.side_run(PixelGrid::kValues, y, half);
    const SideRun fluxes = grid.side_run(PixelGrid::kFluxes, y, half);
    const std::size_t number = coloured.triangle_numbers[t];
    problem.radius[number] = grid.radius(y)[x];
    for (int c = 0; c < grid.model().channels; ++c) {
      problem.data[number + static_cast<std::size_t>(c) * coloured.mesh.extent.triangles] =
          grid.data(y, c)[x];
      for (int i = 0; i < 3; ++i) {
        if (triangulation.side_triangles[triangulation.triangle_sides[t][i]][0] != t) continue;
        const int from = kGridSide[i];
        solution.values[c][sides(t)[i]] = values.side[from][c * values.stride[from] + x];
        solution.fluxes[c][sides(t)[i]] =
            fluxes.outward[from] * fluxes.side[from][c * fluxes.stride[from] + x];
      }
    }
  }
}

std::array<int, 3> PixelTriangles::sides(int triangle) const {
  std::array<int, 3> numbers = triangulation.triangle_sides[triangle];
  for (int& number : numbers) number = coloured.side_numbers[number];
  return numbers;
}

}  // namespace tvdenoise::solvers
