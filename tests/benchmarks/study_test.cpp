#include "benchmarks/study.hpp"

#include <doctest/doctest.h>

#include "benchmarks/disc_example.hpp"
#include "benchmarks/paper.hpp"
#include "benchmarks/rates.hpp"
#include "benchmarks/request.hpp"
#include "support/random_meshes.hpp"

namespace tvdenoise::benchmarks {
namespace {

constexpr fem::Element kP1 = fem::Element::p1;

/// Runs a study in which every level must converge.
struct ConvergedStudy {
  explicit ConvergedStudy(const Request& request)
      : study(make_study(request)), levels(run_study(study).levels) {
    for (const Level& level : levels) REQUIRE(level.converged);
    REQUIRE(levels.back().vertices <= study.max_vertices);
  }
  [[nodiscard]] double rate(const Quantity& quantity = &Level::l2_error) const {
    return asymptotic_rate(study, levels, quantity).value();
  }

  Study study;
  std::vector<Level> levels;
};

doctest::Approx within(double value, double distance) {
  return doctest::Approx(value).epsilon(distance / (1e9 + std::abs(value))).scale(1e9);
}

}  // namespace

TEST_CASE("the sign function converges at half the grading strength, down to rounding") {
  for (const double beta : {1.0, 2.0, 3.0, 4.0, 8.0}) {
    const ConvergedStudy run({.example = Example::sign, .beta = beta, .max_vertices = 2100});
    CHECK(run.rate() == within(beta / 2, 0.04));
  }
}

TEST_CASE("uniform meshes give the rate 1/2, also without a Lipschitz dual") {
  CHECK(ConvergedStudy({.mesh = MeshKind::uniform, .element = kP1, .max_vertices = 1100}).rate() ==
        within(0.5, 0.1));
  CHECK(ConvergedStudy({.example = Example::two_discs, .radius = 5, .max_vertices = 2200}).rate() ==
        within(0.55, 0.1));
  const ConvergedStudy small_discs({.example = Example::two_discs, .max_vertices = 2200});
  CHECK(small_discs.rate() == within(0.55, 0.1));
  const Level& last = small_discs.levels.back();
  CHECK(last.dual_quotient.value() == within(2 / std::sqrt(0.4 * 2 * last.h_min), 1));
  CHECK(small_discs.rate(&Level::dual_quotient) < -0.4);
}

TEST_CASE("on adaptive meshes the dual quotient is taken where it is resolved, and gets no rate") {
  const Request request{.example = Example::two_discs, .mesh = MeshKind::adaptive, .max_vertices = 800};
  const ConvergedStudy run(request);
  for (const Finding& finding : compare_with_paper(make_study(request), run.levels))
    CHECK(finding.quantity != "dual quotient");

  // Tiny triangles in a corner say nothing about the touching point.
  const DiscExample example = DiscExample::touching_pair(10, 0.4);
  mesh::Triangulation mesh = example.initial_mesh();
  for (int round = 0; round < 4; ++round) mesh = test::refine_uniformly(mesh).mesh;
  std::mt19937 random(1);
  const fem::RaviartThomas z{test::random_values(mesh.side_count(), random)};
  const double diameter = mesh.diameter(0);
  CHECK(example.difference_quotient(mesh, z, diameter / 64).value() ==
        doctest::Approx(example.difference_quotient(mesh, z, diameter).value()));
}

TEST_CASE("the solver for volumes converges to the ball's exact solution") {
  for (const double radius : {0.4, 0.6}) {
    const ConvergedStudy run({.example = Example::ball, .alpha = 15, .radius = radius, .max_vertices = 5000});
    // 1/2 in the limit. On these few levels it matters how the sphere happens to cut the voxels.
    CHECK(run.rate() == within(0.55, 0.2));
    CHECK(run.rate(&Level::projected_error) > 0.4);
  }
  for (const Request& refused :
       {Request{.example = Example::ball, .mesh = MeshKind::graded},
        Request{.example = Example::ball, .solver = Solver::newton},
        Request{.example = Example::ball, .alpha = 6.2}, Request{.example = Example::ball, .radius = 0.8}}) {
    CHECK_THROWS_AS(make_study(refused), InvalidOption);
  }
}

TEST_CASE("graded meshes give Crouzeix-Raviart elements the linear rate, and P1 less") {
  const ConvergedStudy nonconforming({.max_vertices = 2600});
  CHECK(nonconforming.rate() == within(1, 0.1));
  CHECK(fitted_rate(std::span(nonconforming.levels).last(2), &Level::h_min).value() == within(2, 0.1));
  CHECK(ConvergedStudy({.element = kP1, .max_vertices = 2600}).rate() == within(0.8, 0.1));
  CHECK(ConvergedStudy({.example = Example::square, .max_vertices = 5000}).rate(&Level::h_min) ==
        within(2, 0.1));
}

TEST_CASE("the exact disc solution is reached for other alphas and radii") {
  const ConvergedStudy run({.alpha = 40, .radius = 0.3, .max_vertices = 1600});
  CHECK(run.rate() == within(1, 0.15));
  CHECK(run.levels.back().projected_error.value() < 0.02);
  // A disc 5000 times smaller has errors 5000 times smaller, if the solver's tolerance follows.
  const ConvergedStudy tiny({.alpha = 1e5, .radius = 1e-4, .max_vertices = 1400});
  CHECK(tiny.levels.back().projected_error.value() < 0.03 / 5000);
}

TEST_CASE("adaptive meshes beat the paper's rates, and the jump estimator reaches the linear one") {
  CHECK(ConvergedStudy({.estimator = Estimator::gap, .max_vertices = 2000}).rate() > 0.76);
  CHECK(ConvergedStudy({.element = kP1, .estimator = Estimator::gap, .max_vertices = 2000}).rate() > 0.58);
  CHECK(ConvergedStudy({.mesh = MeshKind::adaptive, .max_vertices = 2000}).rate() > 0.95);
}

TEST_CASE("the scaled estimators bound the error on every level") {
  for (const Estimator estimator : {Estimator::gap_global, Estimator::gap_local}) {
    for (const MeshKind mesh : {MeshKind::uniform, MeshKind::graded, MeshKind::adaptive}) {
      for (const Example example : {Example::disc, Example::two_discs}) {
        const ConvergedStudy run(
            {.example = example, .mesh = mesh, .element = kP1, .estimator = estimator, .max_vertices = 700});
        for (const Level& level : run.levels) CHECK(level.estimate.value() >= level.l2_error.value());
        CHECK(run.levels.back().estimate.value() < 0.7 * run.levels.front().estimate.value());
      }
    }
  }
}

TEST_CASE("with the paper's stopping rules the gradient flow is close to Newton's method") {
  for (Request request : {Request{.max_vertices = 700}, Request{.example = Example::sign, .beta = 3}}) {
    const Level newton = ConvergedStudy(request).levels.back();
    request.solver = Solver::flow;
    const Level flow = ConvergedStudy(request).levels.back();
    CHECK(flow.l2_error.value() / newton.l2_error.value() == within(1, 0.03));
    CHECK(flow.iterations > 5 * newton.iterations);
  }
}

TEST_CASE("a study stops when asked") {
  for (const Example example : {Example::sign, Example::disc, Example::square}) {
    int asked = 0;
    CHECK_THROWS_AS(run_study(make_study({.example = example}), {{}, [&] { return ++asked < 4; }}),
                    Cancelled);
    CHECK(asked == 4);
  }
}

}  // namespace tvdenoise::benchmarks
