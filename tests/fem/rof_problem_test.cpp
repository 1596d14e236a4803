#include "fem/rof_problem.hpp"

#include <doctest/doctest.h>

#include "support/random_problems.hpp"

namespace tvdenoise::fem {

TEST_CASE("the energy's gradient matches central differences") {
  std::mt19937 random(4);
  const mesh::Triangulation mesh = test::random_bent_mesh(2, random);
  for (const Element element : {Element::crouzeix_raviart, Element::p1}) {
    const RofProblem problem = test::random_problem(mesh, element, 0.1, false, random);
    const std::vector<double> u = test::random_values(problem.space.node_count, random);
    const std::vector<double> gradient = problem.energy_gradient(u);
    for (std::size_t node = 0; node < u.size(); ++node) {
      std::vector<double> above = u;
      std::vector<double> below = u;
      above[node] += 1e-6;
      below[node] -= 1e-6;
      CHECK(gradient[node] == doctest::Approx((problem.energy(above) - problem.energy(below)) / 2e-6));
    }
  }
}

TEST_CASE("only P1 pays for what the projection does not see") {
  // u = x on the unit square against its own means: |grad u| = 1 and ||u - Pi_h u||^2 = 1/18.
  const mesh::Triangulation mesh = mesh::two_triangle_rectangle({0, 0}, {1, 1});
  const std::vector<double> means{2.0 / 3, 1.0 / 3};
  std::vector<double> at_sides(mesh.side_count());
  for (int side = 0; side < mesh.side_count(); ++side) at_sides[side] = mesh.side_midpoint(side).x;
  CHECK(RofProblem{Space(mesh, Element::crouzeix_raviart), means, 36, 0, {}}.energy(at_sides) ==
        doctest::Approx(1));
  CHECK(RofProblem{Space(mesh, Element::p1), means, 36, 0, {}}.energy(std::vector<double>{0, 1, 1, 0}) ==
        doctest::Approx(2));
}

}  // namespace tvdenoise::fem
