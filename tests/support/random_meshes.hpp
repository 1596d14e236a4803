#pragma once

#include <numeric>
#include <random>
#include <vector>

#include "mesh/red_green_blue.hpp"

namespace tvdenoise::test {

inline std::vector<double> random_values(std::size_t count, std::mt19937& random) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<double> values(count);
  for (double& value : values) value = uniform(random);
  return values;
}

/// About a quarter of the triangles, and always the first.
inline std::vector<int> random_triangles(const mesh::Triangulation& mesh, std::mt19937& random) {
  std::vector<int> marked{0};
  for (int t = 1; t < mesh.triangle_count(); ++t) {
    if (random() % 4 == 0) marked.push_back(t);
  }
  return marked;
}

inline mesh::Refinement refine_uniformly(const mesh::Triangulation& coarse) {
  std::vector<int> all(coarse.triangle_count());
  std::iota(all.begin(), all.end(), 0);
  return refine_red_green_blue(coarse, all);
}

/// Right isosceles triangles of many sizes on (-1, 1)^2.
inline mesh::Triangulation random_square_mesh(int rounds, std::mt19937& random) {
  mesh::Triangulation square = mesh::four_triangle_rectangle({-1, -1}, {1, 1});
  for (int round = 0; round < rounds; ++round) {
    square = mesh::refine_red_green_blue(square, random_triangles(square, random)).mesh;
  }
  return square;
}

/// The same bent, so that no two triangles are alike.
inline mesh::Triangulation random_bent_mesh(int rounds, std::mt19937& random) {
  mesh::Triangulation bent = random_square_mesh(rounds, random);
  for (mesh::Point& p : bent.vertices) p = {1.3 * p.x + 0.1 * p.y * p.y + 0.3 * p.y, p.y + 0.1 * p.x * p.y};
  return bent;
}

}  // namespace tvdenoise::test
