#include "mesh/red_green_blue.hpp"

#include <utility>

namespace tvdenoise::mesh {
namespace {

/// All sides of the marked triangles, and the reference side of every triangle that has a split side.
std::vector<bool> sides_to_split(const Triangulation& mesh, std::span<const int> marked) {
  std::vector<bool> split(mesh.side_count(), false);
  std::vector<int> pending;
  for (const int t : marked) {
    pending.insert(pending.end(), mesh.triangle_sides[t].begin(), mesh.triangle_sides[t].end());
  }
  while (!pending.empty()) {
    const int side = pending.back();
    pending.pop_back();
    if (split[side]) continue;
    split[side] = true;
    for (const int t : mesh.side_triangles[side]) {
      if (t != kNoTriangle) pending.push_back(mesh.triangle_sides[t][0]);
    }
  }
  return split;
}

}  // namespace

Refinement refine_red_green_blue(const Triangulation& coarse, std::span<const int> marked) {
  constexpr int kUnsplit = -1;
  const std::vector<bool> split = sides_to_split(coarse, marked);
  std::vector<Point> vertices = coarse.vertices;
  std::vector<int> middle(coarse.side_count(), kUnsplit);
  for (int side = 0; side < coarse.side_count(); ++side) {
    if (!split[side]) continue;
    middle[side] = static_cast<int>(vertices.size());
    vertices.push_back(coarse.side_midpoint(side));
  }

  std::vector<std::array<int, 3>> triangles;
  // Adds (a, b, c), or its halves if its reference side from b to c has a middle.
  const auto add_or_bisect = [&](int a, int b, int c, int middle_of_bc) {
    if (middle_of_bc == kUnsplit) {
      triangles.push_back({a, b, c});
    } else {
      triangles.push_back({middle_of_bc, a, b});
      triangles.push_back({middle_of_bc, c, a});
    }
  };
  std::vector<int> parent;
  for (int t = 0; t < coarse.triangle_count(); ++t) {
    const auto [a, b, c] = coarse.triangles[t];
    const int bc = middle[coarse.triangle_sides[t][0]];
    const int ca = middle[coarse.triangle_sides[t][1]];
    const int ab = middle[coarse.triangle_sides[t][2]];
    if (bc == kUnsplit) {
      triangles.push_back({a, b, c});
    } else if (ca != kUnsplit && ab != kUnsplit) {
      triangles.insert(triangles.end(), {{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {bc, ca, ab}});
    } else {
      add_or_bisect(bc, a, b, ab);
      add_or_bisect(bc, c, a, ca);
    }
    parent.resize(triangles.size(), t);
  }
  return {Triangulation(std::move(vertices), std::move(triangles)), std::move(parent)};
}

}  // namespace tvdenoise::mesh
