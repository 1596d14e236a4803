#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>
#include <sstream>

#include "api/finite_elements.hpp"
#include "support/random_meshes.hpp"

namespace tvdenoise {
namespace {

/// A disc off the centre of (-1, 1)^2, whose exact solution is 0.75 g.
AdaptiveProblem off_centre_disc() {
  AdaptiveProblem problem;
  problem.vertices = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};
  problem.triangles = {{0, 1, 2}, {0, 3, 2}};
  problem.g = [](double x, double y) {
    return (x - 0.2) * (x - 0.2) + (y + 0.1) * (y + 0.1) < 0.16 ? 1.0 : 0.0;
  };
  problem.alpha = 20;
  problem.boundary_value = [](double /*x*/, double /*y*/) { return 0.0; };
  return problem;
}

AdaptiveOptions up_to_vertices(int count, Estimator estimator = Estimator::jump) {
  AdaptiveOptions options;
  options.max_vertices = count;
  options.estimator = estimator;
  return options;
}

/// ||0.75 g - Pi_h u_h||, for a g of zeros and ones.
double error_of_means(const AdaptiveLevel& level) {
  const mesh::Triangulation mesh = api::checked_triangulation(level.vertices, level.triangles);
  double sum = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const double mean = fem::Affine{level.solution.side_values[t]}.mean();
    sum += mesh.area(t) * (level.g[t] * std::pow(0.75 - mean, 2) + (1 - level.g[t]) * mean * mean);
  }
  return std::sqrt(sum);
}

double least_angle(const mesh::Triangulation& mesh) {
  double least = std::numbers::pi;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const mesh::Corners at = mesh.corners(t);
    for (int i = 0; i < 3; ++i) {
      const mesh::Point a = at[mesh::next_corner(i)] - at[i];
      const mesh::Point b = at[mesh::previous_corner(i)] - at[i];
      least = std::min(least, std::atan2(cross(a, b), dot(a, b)));
    }
  }
  return least;
}

}  // namespace

TEST_CASE("adapt_rof converges with each estimator, which stays above the error") {
  for (const Estimator estimator :
       {Estimator::jump, Estimator::gap, Estimator::gap_global, Estimator::gap_local}) {
    std::vector<AdaptiveLevel> levels;
    const AdaptiveLevel last = adapt_rof(off_centre_disc(), up_to_vertices(200, estimator),
                                         [&](const AdaptiveLevel& level) { levels.push_back(level); });
    CHECK(last.vertices == levels.back().vertices);
    CHECK(last.vertices.size() <= 200);
    for (const AdaptiveLevel& level : levels) {
      CHECK(level.solution.converged);
      CHECK(level.marked.empty() == (&level == &levels.back()));
      CHECK(level.estimate > error_of_means(level));
    }
    // A uniform mesh of 289 vertices has 0.17.
    CHECK(error_of_means(last) < 0.17);
  }
}

TEST_CASE("a level of adapt_rof is what solve_rof gives, and its estimate follows the units") {
  const AdaptiveProblem problem = off_centre_disc();
  const AdaptiveLevel level = adapt_rof(problem, up_to_vertices(40, Estimator::gap));
  CHECK(solve_rof({level.vertices, level.triangles, level.g, problem.alpha, problem.boundary_value})
            .side_values == level.solution.side_values);

  AdaptiveProblem scaled = problem;
  scaled.g = [&](double x, double y) { return 512 + 64 * problem.g(x, y); };
  scaled.boundary_value = [](double /*x*/, double /*y*/) { return 512.0; };
  scaled.alpha /= 64;
  CHECK(adapt_rof(scaled, up_to_vertices(40, Estimator::gap)).estimate ==
        doctest::Approx(64 * level.estimate).epsilon(1e-3));

  std::ostringstream vtu;
  level.write_vtu(vtu);
  CHECK(vtu.str().find("NumberOfCells=\"" + std::to_string(level.triangles.size()) + '"') !=
        std::string::npos);
}

TEST_CASE("adapt_rof finds a small feature from two triangles, and stops on constant data") {
  AdaptiveProblem problem = off_centre_disc();
  problem.g = [](double x, double y) {
    return std::abs(x - 0.61) < 0.01 && std::abs(y + 0.33) < 0.01 ? 1.0 : 0.0;
  };
  CHECK(adapt_rof(problem, up_to_vertices(4)).g[0] == doctest::Approx(0.0002).epsilon(0.3).scale(0));
  problem.g = [](double /*x*/, double /*y*/) { return 0.1; };
  problem.boundary_value = {};
  CHECK(adapt_rof(problem).vertices.size() == 4);
}

TEST_CASE("adapt_rof and refine_mesh name what is wrong with their input") {
  AdaptiveProblem problem = off_centre_disc();
  CHECK_THROWS_WITH_AS(adapt_rof(problem, up_to_vertices(3)), doctest::Contains("max_vertices"),
                       InvalidOption);
  CHECK_THROWS_WITH_AS(refine_mesh(problem.vertices, problem.triangles, {2}), doctest::Contains("marked"),
                       Error);
  problem.g = [](double x, double /*y*/) { return std::sqrt(x); };
  CHECK_THROWS_WITH_AS(adapt_rof(problem), doctest::Contains("g is not finite"), Error);
  problem.g = {};
  CHECK_THROWS_AS(adapt_rof(problem), InvalidOption);
}

TEST_CASE("refine_mesh conforms, quarters what is marked and keeps half of the least angle") {
  std::mt19937 random(4);
  RefinedMesh refined{{{0, 0}, {3, 0.2}, {1, 0.7}, {2.5, -1}, {4, 1}}, {{1, 2, 0}, {0, 1, 3}, {2, 1, 4}}, {}};
  mesh::Triangulation coarse = api::checked_triangulation(refined.vertices, refined.triangles);
  const double first_angle = least_angle(coarse);
  for (int round = 0; round < 7; ++round) {
    const std::vector<int> marked = test::random_triangles(coarse, random);
    refined = refine_mesh(refined.vertices, refined.triangles, marked);
    const mesh::Triangulation fine = api::checked_triangulation(refined.vertices, refined.triangles);
    std::vector<double> areas(coarse.triangles.size());
    for (int t = 0; t < fine.triangle_count(); ++t) {
      REQUIRE(contains(coarse.corners(refined.parents[t]), centroid(fine.corners(t))));
      areas[refined.parents[t]] += fine.area(t);
    }
    for (int t = 0; t < coarse.triangle_count(); ++t) REQUIRE(areas[t] == doctest::Approx(coarse.area(t)));
    for (const int t : marked) REQUIRE(std::ranges::count(refined.parents, t) == 4);
    CHECK(least_angle(fine) >= first_angle / 2);
    coarse = fine;
  }
}

}  // namespace tvdenoise
