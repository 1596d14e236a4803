#include "benchmarks/disc.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "benchmarks/disc_example.hpp"
#include "support/random_meshes.hpp"

namespace tvdenoise::benchmarks {

TEST_CASE("the overlaps with a mesh add up to the disc's area and centre") {
  // The first two circles pass through vertices and touch sides; the last lies inside a single triangle.
  for (const Disc disc :
       {Disc{{0, 0}, 0.5}, Disc{{0, 0}, 1}, Disc{{0.13, -0.31}, 0.57}, Disc{{0.7, 0.1}, 1e-3}}) {
    for (int rounds = 0; rounds < 6; ++rounds) {
      std::mt19937 random(rounds);
      const mesh::Triangulation mesh = test::random_square_mesh(rounds, random);
      double area = 0;
      mesh::Point moment;
      for (int t = 0; t < mesh.triangle_count(); ++t) {
        const Overlap overlap = disc.overlap(mesh.corners(t));
        area += overlap.area;
        moment = moment + overlap.moment + overlap.area * centroid(mesh.corners(t));
        if (overlap.area > 0 && overlap.area < mesh.area(t)) REQUIRE(disc.circle_crosses(mesh.corners(t)));
      }
      CHECK(area / (disc.radius * disc.radius) == doctest::Approx(std::numbers::pi).epsilon(1e-11));
      CHECK(norm(moment / area - disc.centre) < 1e-11);
    }
  }
}

TEST_CASE("a segment's covered share is that of its chord") {
  const Disc disc{{1, 1}, 5};
  CHECK(disc.covered_share({-9, 4}, {11, 4}) == doctest::Approx(0.4));
  CHECK(disc.covered_share({1, 4}, {11, 4}) == doctest::Approx(0.4));
  CHECK(disc.covered_share({-9, 7}, {11, 7}) == 0);
}

TEST_CASE("the exact errors match a fine quadrature") {
  std::mt19937 random(5);
  const mesh::Triangulation mesh = test::random_square_mesh(2, random);
  for (const fem::Element element : {fem::Element::crouzeix_raviart, fem::Element::p1}) {
    const std::vector<double> u = test::random_values(fem::Space(mesh, element).node_count, random);
    double full = 0;
    double projected = 0;
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      mesh::Triangulation fine({mesh.corners(t)[0], mesh.corners(t)[1], mesh.corners(t)[2]}, {{0, 1, 2}});
      for (int round = 0; round < 5; ++round) fine = test::refine_uniformly(fine).mesh;
      double integral = 0;
      for (int piece = 0; piece < fine.triangle_count(); ++piece) {
        const mesh::Point x = centroid(fine.corners(piece));
        // g(x) is 1 or -1 where Q x + b lies in the disc around (0.4, 0) or (-0.4, 0), and u = g / 2.
        const double angle = 70 * std::numbers::pi / 180;
        const mesh::Point y{dot({std::cos(angle), -std::sin(angle)}, x) + 0.1,
                            dot({std::sin(angle), std::cos(angle)}, x)};
        const double exact = std::hypot(std::abs(y.x) - 0.4, y.y) < 0.4 ? std::copysign(0.5, y.x) : 0;
        const double error = exact - restrict_to(mesh, element, u, t).at(mesh.corners(t), x);
        full += fine.area(piece) * error * error;
        integral += fine.area(piece) * error;
      }
      projected += integral * integral / mesh.area(t);
    }
    const Errors errors = DiscExample::touching_pair(10, 0.4).errors(mesh, element, u);
    CHECK(errors.l2 == doctest::Approx(std::sqrt(full)).epsilon(1e-3));
    CHECK(errors.projected == doctest::Approx(std::sqrt(projected)).epsilon(1e-3));
  }
}

}  // namespace tvdenoise::benchmarks
