#include <doctest/doctest.h>

#include "adapt/estimator.hpp"
#include "adapt/isosceles_estimator.hpp"
#include "solvers/splitting/mesh/mesh_sweeps.hpp"
#include "support/block_meshes.hpp"

namespace tvdenoise::adapt {

TEST_CASE("the indicators on image meshes equal the general ones") {
  constexpr double kAlpha = 3;
  cv::RNG random(1);
  mesh::SplitMap splits({{280, 41}, {3, 7}});
  test::split_at_random(splits, random);
  const mesh::BlockMesh blocks = build_block_mesh(splits);
  runtime::Array<float> data(blocks.extent.triangles);
  for (float& mean : data) mean = random.uniform(0.0F, 1.0F);
  const solvers::IsoscelesProblem problem(blocks, {kAlpha}, data);
  fem::SidePair solution = fem::averaged_pair(blocks, data, 1);
  sweep_mesh(problem, solution, {0, 30, {}});

  const test::SpeltOutMesh spelt = test::spell_out(blocks);
  const mesh::Triangulation& triangulation = spelt.triangulation;
  fem::RofProblem general{fem::Space(triangulation, fem::Element::crouzeix_raviart), {}, kAlpha, 0, {}};
  for (const int t : spelt.position) general.data.push_back(data[t]);
  std::vector<double> u;
  fem::RaviartThomas z;
  for (int side = 0; side < triangulation.side_count(); ++side) {
    const int t = triangulation.side_triangles[side][0];
    const int local = triangulation.local_side(t, side);
    u.push_back(solution.values[0][spelt.sides[t][local]]);
    z.fluxes.push_back(spelt.outward[t][local] * solution.fluxes[0][spelt.sides[t][local]]);
  }

  const std::vector<double> expected = gap_indicators(triangulation, general, u, z, DualScaling::none);
  const runtime::Array<float> indicators = gap_indicators(problem, solution);
  for (int t = 0; t < triangulation.triangle_count(); ++t) {
    CHECK(indicators[spelt.position[t]] ==
          doctest::Approx(2 / kAlpha * expected[t]).epsilon(1e-3).scale(0.01));
  }

  const runtime::Array<float> of_large = gap_indicators(problem, solution, 1.2F);
  for (int t = 0; t < triangulation.triangle_count(); ++t)
    CHECK(of_large[spelt.position[t]] == (triangulation.area(t) > 0.5 ? indicators[spelt.position[t]] : 0));
}

}  // namespace tvdenoise::adapt
