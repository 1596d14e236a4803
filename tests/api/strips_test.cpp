#include <doctest/doctest.h>

#include "imaging/sources/image_source.hpp"
#include "imaging/stages/image_run.hpp"
#include "mesh/triangulation.hpp"
#include "support/denoising.hpp"

namespace tvdenoise::test {
namespace {

/// In the strips of the least budget that is accepted, with room for the mesh.
Result solve_in_strips(const cv::Mat& image, const Options& options, int& strip_rows) {
  Result result{cv::Mat(image.size(), image.type(), cv::Scalar::all(NAN)), {}};
  const imaging::Problem problem = imaging::pose_problems(image, result.image, options).front();
  const imaging::Parameters& parameters = problem.resolved.parameters;
  imaging::KeptPictures kept;
  kept.mesh.emplace(image.size(), parameters.model);
  if (options.keep_edges) kept.edges.create(image.size(), CV_8U);
  for (int c = 0; c < image.channels() && parameters.trend > 0; ++c)
    kept.trend.emplace_back(image.size(), CV_32F);
  std::deque<imaging::Flow> flows;
  imaging::Flow& flow = flows.emplace_back(problem, options, std::move(kept));
  const auto plan_for = [&](std::size_t bytes) {
    return imaging::plan_strips(parameters.grid, image.channels(), {flow.pipeline.needs()}, {{bytes, 0}});
  };
  try {
    strip_rows = plan_for(1).slices;
  } catch (const MemoryBudgetTooSmall& error) {
    strip_rows = plan_for(error.needed()).slices;
  }
  REQUIRE(3 * strip_rows < image.rows);
  imaging::Pipeline::run(std::array{&flow.pipeline}, image.rows, {strip_rows}, {});
  result.summary = imaging::summary_of(flows);
  result.summary.edges = flow.kept.edges;
  const imaging::ImagePlanes& planes = dynamic_cast<imaging::ImageSource&>(flow.source).planes();
  result.summary.mesh = std::move(*flow.kept.mesh).finish(planes, parameters.intensity, flow.kept.trend);
  return result;
}

mesh::Triangulation to_triangulation(const ImageMesh& recorded) {
  std::vector<mesh::Point> vertices;
  vertices.reserve(recorded.vertices.size());
  for (const cv::Point2f vertex : recorded.vertices) vertices.push_back({vertex.x, vertex.y});
  return {vertices, recorded.triangles};
}

/// The largest difference between the values that two triangles have for the middle of their side.
double largest_mismatch(const ImageMesh& recorded, const mesh::Triangulation& triangulation) {
  double largest = 0;
  for (int side = 0; side < triangulation.side_count(); ++side) {
    if (triangulation.on_boundary(side)) continue;
    const auto value = [&](int which) {
      const int t = triangulation.side_triangles[side][which];
      return recorded.side_values[(3 * t + triangulation.local_side(t, side)) * recorded.channels];
    };
    largest = std::max<double>(largest, std::abs(value(0) - value(1)));
  }
  return largest;
}

}  // namespace

TEST_CASE("strips do not show, join into one conforming solution, and keep the bound true") {
  struct Case {
    double alpha;
    int channels;
    int rows;
  };
  for (const Case& given : {Case{10, 1, 205}, Case{12, 3, 150}, Case{0.7, 1, 450}}) {
    // Wide enough that chance does not put a step between the means of two rows.
    const cv::Mat image = noisy_scene({173, given.rows}, given.channels);
    for (const MeshKind mesh : kAllMeshes) {
      CAPTURE(given.alpha);
      CAPTURE(static_cast<int>(mesh));
      Options options = with_alpha(given.alpha, mesh);
      options.edge_weight = given.channels == 3 ? 1 : 0;
      options.effort = given.channels == 3 ? 3 : 1;
      int strip_rows = 0;
      const Result strips = solve_in_strips(image, options, strip_rows);
      options.tolerance = 0.1;
      const Result whole = denoise(image, options);
      CHECK(levels_apart(strips.image, whole.image, image) < 0.55);
      CHECK(rms_distance(strips.image, whole.image) < strips.summary.error_bound);
      CHECK(strips.summary.error_bound < 8.0 / 255);

      // A seam would be a step in the difference, from one row to the next.
      cv::Mat row_means;
      cv::reduce(cv::Mat(strips.image - whole.image).reshape(1), row_means, 1, cv::REDUCE_AVG);
      const cv::Mat steps =
          255 * cv::abs(row_means.rowRange(1, given.rows) - row_means.rowRange(0, given.rows - 1));
      CHECK(cv::norm(steps, cv::NORM_INF) < 1);
      // Wide plateaus would show a far smaller one.
      for (int seam = strip_rows; seam < given.rows; seam += strip_rows)
        CHECK(steps.at<float>(seam - 1) < 0.15);

      const mesh::Triangulation triangulation = to_triangulation(strips.summary.mesh);
      CHECK(find_defect(triangulation) == "");
      CHECK(largest_mismatch(strips.summary.mesh, triangulation) < 1e-5);
    }
  }
}

TEST_CASE("a budget that is too small is refused with one that will do") {
  const cv::Mat image = noisy_scene({300, 400});
  Options options = with_alpha(10);
  options.max_memory = 1 << 20;
  std::string message;
  try {
    denoise(image, options);
  } catch (const Error& error) {
    message = error.what();
  }
  const std::size_t advice = message.find("at least ");
  REQUIRE(advice != std::string::npos);
  options.max_memory = std::stoul(message.substr(advice + 9)) << 20;
  CHECK(levels_apart(denoise(image, options).image, denoise(image, with_alpha(10)).image, image) < 0.5);
}

TEST_CASE("a mesh that outgrows the budget is refused, where a sparse one is solved") {
  Options options = with_alpha(500, MeshKind::adaptive);
  options.sigma = 0.001;
  options.max_memory = 20 << 20;
  const cv::Mat flat(64, 1600, CV_32F, cv::Scalar(0.5));
  CHECK(same_bytes(denoise(flat, options).image, flat));
  CHECK_THROWS_WITH_AS(denoise(noisy_scene(flat.size()), options), doctest::Contains("outgrew"), Error);
}

}  // namespace tvdenoise::test
