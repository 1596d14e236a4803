#include <doctest/doctest.h>

#include "fem/block_transfer.hpp"
#include "solvers/newton/continuation.hpp"
#include "solvers/splitting/mesh/mesh_certificate.hpp"
#include "solvers/splitting/mesh/mesh_sweeps.hpp"
#include "solvers/splitting/pixel/pixel_solver.hpp"
#include "solvers/splitting/pixel/pixel_triangles.hpp"
#include "support/block_meshes.hpp"
#include "support/instruction_sets.hpp"
#include "support/noisy_planes.hpp"

namespace tvdenoise::solvers {
namespace {

constexpr double kGreyLevel = 1.0 / 255;

std::vector<cv::Mat> noisy_channels(cv::Size size, int channels) {
  std::vector<cv::Mat> planes(channels);
  for (int c = 0; c < channels; ++c)
    planes[c] = test::fallen_leaves(size, 12, c + 1) + test::white_noise(size, 0.1, c + 1);
  return planes;
}

cv::Mat random_weights(cv::Size size) {
  cv::Mat weights(size, CV_32F);
  cv::RNG(5).fill(weights, cv::RNG::UNIFORM, 0.3, 1);
  return weights;
}

std::vector<double> triangle_means(const IsoscelesProblem& problem, const fem::SidePair& solution) {
  const std::size_t size = problem.mesh.extent.triangles;
  std::vector<double> means(problem.data.size());
  for (const std::vector<mesh::Run>& tile : problem.mesh.tiles) {
    for (const mesh::Run& run : tile) {
      for (int k = 0; k < run.count; ++k) {
        for (int c = 0; c < problem.model.channels; ++c) {
          for (const int side : problem.mesh.sides(run, k))
            means[c * size + run.first + k] +=
                solution.values[c][side] / 3.0 / problem.model.channel_weight[c];
        }
      }
    }
  }
  return means;
}

double mean_distance(const IsoscelesProblem& problem, const std::vector<double>& first,
                     const std::vector<double>& second) {
  const std::vector<float> areas = test::triangle_areas(problem.mesh);
  double squares = 0;
  for (std::size_t i = 0; i < first.size(); ++i)
    squares += areas[i % areas.size()] * std::pow(first[i] - second[i], 2);
  return std::sqrt(squares / problem.total_area / problem.model.channels);
}

double rms_bound(const IsoscelesProblem& problem, const GapSums& gap) {
  return gap.distance_bound(problem.model.alpha) / std::sqrt(problem.total_area * problem.model.channels);
}

GapSums certify_all(const IsoscelesProblem& problem, fem::SidePair& solution) {
  return certify_on_mesh(problem, solution, static_cast<int>(problem.mesh.tiles.size()));
}

/// Noisy data on a locally refined mesh.
struct GradedCase {
  explicit GradedCase(const Model& model) : blocks(make_mesh()), problem(blocks, model, project(model)) {}

  static mesh::BlockMesh make_mesh() {
    cv::RNG random(4);
    mesh::SplitMap splits({{48, 40}, {0, 0}});
    test::split_at_random(splits, random, 25);
    return build_block_mesh(splits);
  }

  [[nodiscard]] runtime::Array<float> project(const Model& model) const {
    const auto planes = noisy_channels(blocks.layout.size, model.channels);
    runtime::Array<float> data(planes.size() * blocks.extent.triangles);
    for (int c = 0; c < model.channels; ++c)
      fem::project_pixels(blocks, {&planes[c], 1}, {&model.channel_weight[c], 1},
                          std::array{&data[c * blocks.extent.triangles]});
    return data;
  }

  [[nodiscard]] fem::SidePair solve(int sweeps) const {
    fem::SidePair solution = fem::averaged_pair(blocks, problem.data, problem.model.channels);
    sweep_mesh(problem, solution, {0, sweeps, {}});
    return solution;
  }

  mesh::BlockMesh blocks;
  IsoscelesProblem problem;
};

}  // namespace

TEST_CASE("the sweeps approach Newton's minimiser, and the certificate holds at every stage") {
  for (const double alpha : {0.5, 10.0}) {
    CAPTURE(alpha);
    const GradedCase graded({alpha});
    const test::SpeltOutMesh spelt = test::spell_out(graded.blocks);
    fem::RofProblem general{
        fem::Space(spelt.triangulation, fem::Element::crouzeix_raviart), {}, alpha, 0, {}};
    for (const int t : spelt.position) general.data.push_back(graded.problem.data[t]);

    const CertifiedSolution newton = minimise_by_continuation(spelt.triangulation, general, {1e-3, 400, {}});
    std::vector<double> exact(graded.blocks.extent.triangles);
    for (std::size_t t = 0; t < spelt.position.size(); ++t) {
      exact[spelt.position[t]] = general.space.mean(general.space.cells[t], newton.u);
    }

    for (const int sweeps : {1, 3, 12, 50, 600}) {
      CAPTURE(sweeps);
      fem::SidePair solution = graded.solve(sweeps);
      const double error = mean_distance(graded.problem, triangle_means(graded.problem, solution), exact);
      const double bound = rms_bound(graded.problem, certify_all(graded.problem, solution));
      CHECK(error <= bound);
      if (sweeps == 600) CHECK(error < 0.05 * kGreyLevel);
      if (sweeps == 600) CHECK(bound < 0.6 * kGreyLevel);
    }
  }
}

TEST_CASE("the pixel stencil gives the general solver's minimiser and certificate") {
  const cv::Size size(21, 18);
  for (const Model& model : {Model{10}, Model{1}, Model{10, 3, {1, 2, 2}}}) {
    for (const cv::Mat& weights : {cv::Mat(), random_weights(size)}) {
      CAPTURE(model.alpha);
      CAPTURE(model.channels);
      PixelSolver stencil(noisy_channels(size, model.channels), weights, model);
      stencil.solve({0, 400, {}});
      const GapSums stencil_gap = stencil.certify(size.height);
      PixelTriangles spelt(stencil.grid(), size.height);

      fem::SidePair general = fem::averaged_pair(spelt.coloured.mesh, spelt.problem.data, model.channels);
      sweep_mesh(spelt.problem, general, {0, 800, {}});
      CHECK(mean_distance(spelt.problem, triangle_means(spelt.problem, spelt.solution),
                          triangle_means(spelt.problem, general)) < 0.05 * kGreyLevel);
      const GapSums general_gap = certify_all(spelt.problem, spelt.solution);
      CHECK(general_gap.variation == doctest::Approx(stencil_gap.variation).epsilon(1e-4));
      CHECK(rms_bound(spelt.problem, general_gap) / rms_bound(spelt.problem, stencil_gap) ==
            doctest::Approx(1).epsilon(0.15));
    }
  }
}

TEST_CASE("the pixel certificate holds for colour and weights, however early the solve is stopped") {
  const cv::Size size(37, 26);
  const Model model{6, 3, {1, 3, 3}};
  PixelSolver converged(noisy_channels(size, 3), random_weights(size), model);
  converged.solve({0, 800, {}});
  const PixelTriangles exact(converged.grid(), size.height);
  for (const int sweeps : {1, 2, 5, 20}) {
    PixelSolver early(noisy_channels(size, 3), random_weights(size), model);
    CHECK_FALSE(early.solve({0, sweeps, {}}).converged);
    const GapSums gap = early.certify(size.height);
    const PixelTriangles rough(early.grid(), size.height);
    CHECK(mean_distance(exact.problem, triangle_means(exact.problem, exact.solution),
                        triangle_means(rough.problem, rough.solution)) <= rms_bound(exact.problem, gap));
  }
}

TEST_CASE("both solvers agree, and their certificates stay true and of use, with weights from 0.001 to 10") {
  const cv::Size size(40, 30);
  cv::Mat weights = random_weights(size);
  weights.colRange(22, 40) *= 10;
  for (const cv::Rect hole : {cv::Rect(5, 5, 1, 1), {9, 14, 6, 7}, {30, 9, 2, 1}}) weights(hole) = 1e-3;
  const Model model{10};
  PixelSolver converged(noisy_channels(size, 1), weights, model);
  converged.solve({0, 2000, {}});
  const PixelTriangles exact(converged.grid(), size.height);
  const auto error = [&](const fem::SidePair& solution) {
    return mean_distance(exact.problem, triangle_means(exact.problem, exact.solution),
                         triangle_means(exact.problem, solution));
  };

  PixelSolver stencil(noisy_channels(size, 1), weights, model);
  stencil.solve({0.5 * kGreyLevel, 1000, {}});
  const double stencil_bound = rms_bound(exact.problem, stencil.certify(size.height));
  fem::SidePair general = fem::averaged_pair(exact.coloured.mesh, exact.problem.data, 1);
  sweep_mesh(exact.problem, general, {0.5 * kGreyLevel, 1000, {}});
  const double general_bound = rms_bound(exact.problem, certify_all(exact.problem, general));
  for (const auto& [found, bound] :
       {std::pair(error(PixelTriangles(stencil.grid(), size.height).solution), stencil_bound),
        std::pair(error(general), general_bound)}) {
    CHECK(found < 0.65 * kGreyLevel);
    CHECK(found < bound);
    CHECK(bound < 12 * kGreyLevel);
  }
}

TEST_CASE("the pixel certificate keeps closing in on the minimiser") {
  // Waves that nothing damps leave the pixel means alone, and show only here.
  const cv::Size size(48, 40);
  const auto bound_after = [&](int sweeps) {
    PixelSolver solver(noisy_channels(size, 1), {}, {10});
    solver.solve({0, sweeps, {}});
    return solver.certify(size.height).distance_bound(10) / std::sqrt(size.area());
  };
  CHECK(bound_after(200) < 0.3 * kGreyLevel);
  CHECK(bound_after(200) < bound_after(12) / 8);
}

TEST_CASE("on an error that falls by a power, the sweeps stop within the tolerance and not long after") {
  for (const double power : {1.0, 1.7, 2.0}) {
    for (const double tolerance : {5e-3, 2e-3, 5e-4}) {
      CAPTURE(power);
      CAPTURE(tolerance);
      const auto error_after = [=](int sweeps) { return 0.3 * std::pow(3.0 + sweeps, -power); };
      int done = 0;
      int measured = 0;
      const Advance advance = [&](int first, int sweeps, Measure measure) {
        CHECK(first == std::exchange(done, first + sweeps));
        if (measure == Measure::none) return 0.0;
        CHECK((measure == Measure::first) == (measured == 0));
        const double change = error_after(std::exchange(measured, done)) - error_after(done);
        return measure == Measure::first ? NAN : change * change;
      };
      // At this alpha the law is taken at its word, with no allowance either way.
      const Model model{5.4};
      const SolveOutcome outcome = iterate(model, {tolerance, 1000, {}}, advance);
      CHECK(outcome.converged);
      CHECK(outcome.iterations == done);
      CHECK(error_after(done) < 1.03 * tolerance);
      if (done > 12) CHECK(error_after(done) > 0.7 * tolerance);

      const int limit = std::exchange(done, measured = 0) - 1;
      CHECK(iterate(model, {tolerance, limit, {}}, advance).iterations <= limit);
    }
  }
}

TEST_CASE("a head start saves sweeps on a settled solution, but not where plateaus creep") {
  const auto sweeps = [](double alpha, int head_start) {
    return iterate({alpha}, {1e-3, 100, {}, 0, head_start}, [](int, int, Measure) { return 1e-12; })
        .iterations;
  };
  CHECK(sweeps(20, 2) == sweeps(20, 0) - 2);
  CHECK(sweeps(5, 2) == sweeps(5, 0));
  CHECK(sweeps(20, 100) > 4);
}

TEST_CASE("the mean weight is that of those in view that do not cut, in a plane or a volume") {
  cv::Mat plane(7, 5000, CV_32F, cv::Scalar(9));
  const cv::Mat view = plane.colRange(1, 4501);
  view.rowRange(0, 2) = 0.1;
  view.rowRange(2, 4) = 0.3;
  view.rowRange(4, 7) = kCuttingWeight;
  for (const cv::Mat& weights : {view, view.clone().reshape(1, {7, 45, 100})}) {
    const Model model = Model{10}.with_weights(weights);
    CHECK(model.mean_weight == doctest::Approx(0.2).epsilon(1e-3));
    CHECK(model.heaviest_weight == doctest::Approx(0.3));
  }
  for (const cv::Mat& weights : {cv::Mat(), view.row(6)})
    CHECK(Model{10}.with_weights(weights).mean_weight == 1);
}

TEST_CASE("every instruction set gives the scalar result") {
  for (const Model& model : {Model{8}, Model{8, 3, {1, 2, 2}}}) {
    const cv::Size size(53, 19);
    const GradedCase graded(model);
    cv::Mat scalar_pixels;
    std::vector<double> scalar_means;
    std::array<double, 2> scalar_bounds{};
    test::for_each_instruction_set([&](runtime::InstructionSet set) {
      CAPTURE(static_cast<int>(set));
      PixelSolver stencil(noisy_channels(size, model.channels), random_weights(size), model);
      stencil.solve({0, 16, {}});
      fem::SidePair solution = graded.solve(16);
      const std::array bounds{stencil.certify(size.height).distance_bound(model.alpha),
                              certify_all(graded.problem, solution).distance_bound(model.alpha)};
      cv::Mat pixels;
      cv::merge(stencil.pixel_means(size.height), pixels);
      const std::vector<double> means = triangle_means(graded.problem, solution);
      if (set == runtime::InstructionSet::scalar) {
        std::tie(scalar_pixels, scalar_means, scalar_bounds) = std::tie(pixels, means, bounds);
        return;
      }
      CHECK(test::rms_distance(pixels, scalar_pixels) < 0.02 * kGreyLevel);
      CHECK(mean_distance(graded.problem, means, scalar_means) < 0.02 * kGreyLevel);
      for (const int i : {0, 1}) CHECK(bounds[i] / scalar_bounds[i] == doctest::Approx(1).epsilon(0.05));
    });
  }
}

TEST_CASE("long solves under a weak fidelity stay stable on meshes of mixed sizes") {
  for (const double alpha : {1e-4, 0.02, 0.1}) {
    const GradedCase graded({alpha});
    CHECK(mean_distance(graded.problem, triangle_means(graded.problem, graded.solve(1000)),
                        triangle_means(graded.problem, graded.solve(4000))) < 0.1 * kGreyLevel);
  }
}

TEST_CASE("the wavefront visits each row after its neighbours' last visits and before their next") {
  for (const int threads : {1, 2, 7}) {
    for (const int rows : {1, 2, 9, 64, 331}) {
      std::vector<int> lower(rows), upper(rows), faults(rows);
      runtime::with_team(threads, [&] {
        wavefront(rows, 4096, 4, [&](int sweep, int y, Half half) {
          const bool ready =
              half == Half::lower
                  ? lower[y] == sweep && upper[y] == sweep && (y + 1 == rows || upper[y + 1] == sweep)
                  : upper[y] == sweep && lower[y] == sweep + 1 && (y == 0 || lower[y - 1] == sweep + 1);
          faults[y] += static_cast<int>(!ready);
          ++(half == Half::lower ? lower : upper)[y];
        });
      });
      CHECK(faults == std::vector<int>(rows, 0));
      CHECK(upper == std::vector<int>(rows, 4));
    }
  }
}

}  // namespace tvdenoise::solvers
