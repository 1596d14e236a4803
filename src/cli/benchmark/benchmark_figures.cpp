#include "cli/benchmark/benchmark_figures.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "benchmarks/rates.hpp"
#include "cli/benchmark/benchmark_tables.hpp"
#include "io/codecs/png_writer.hpp"
#include "io/reports/markup.hpp"
#include "io/reports/mesh_picture.hpp"

namespace tvdenoise::cli {
namespace {

using benchmarks::Example;
using benchmarks::Level;
using benchmarks::Study;
using benchmarks::StudyResult;

/// Plots quantities of several studies against the number of vertices.
class ConvergencePlot {
 public:
  ConvergencePlot(const std::string& title, const std::string& y_label)
      : plot_{title, "vertices", y_label, true, {}, {}} {}

  void add(const Study& study, const StudyResult& result, const std::string& what,
           const benchmarks::Quantity& quantity, int colour, bool dashed = false) {
    io::Series series{study_name(study) + ": " + what, {}, colour, dashed};
    if (const auto rate = asymptotic_rate(study, result.levels, quantity)) {
      series.label += ", rate " + io::fixed_decimals(*rate, 2);
    }
    for (const Level& level : result.levels) {
      const std::optional<double> value = quantity(level);
      if (value && level.converged) series.points.push_back({static_cast<double>(level.vertices), *value});
    }
    plot_.series.push_back(std::move(series));
  }

  /// Adds h^rate, unless it is there, from `offset` times a value in the first half of the last series.
  void add_slope(const Study& study, double rate, double offset) {
    const std::string label = rate == 1 ? "h" : "h^" + io::significant_digits(rate, 3);
    const std::vector<mesh::Point>& points = plot_.series.back().points;
    const auto same = [&](const io::ReferenceSlope& slope) { return slope.label == label; };
    if (points.size() < 2 || std::any_of(plot_.slopes.begin(), plot_.slopes.end(), same)) return;
    const mesh::Point near = points[points.size() / 3];
    plot_.slopes.push_back({label, -rate / study.dimension(), {near.x, offset * near.y}});
  }

  [[nodiscard]] const io::Plot& plot() const { return plot_; }

 private:
  io::Plot plot_;
};

io::Series sign_solution(const Study& study, const StudyResult& result, int colour) {
  io::Series series{study_name(study) + ": " + std::to_string(result.grid.size()) + " vertices", {}, colour};
  for (std::size_t i = 0; i < result.grid.size(); ++i) series.points.push_back({result.grid[i], result.u[i]});
  return series;
}

std::vector<fem::Affine> solution_pieces(const Study& study, const StudyResult& result) {
  std::vector<fem::Affine> pieces(result.mesh.triangles.size());
  for (int t = 0; t < result.mesh.triangle_count(); ++t) {
    pieces[t] = restrict_to(result.mesh, study.element, result.u, t);
  }
  return pieces;
}

}  // namespace

std::vector<NamedPlot> plot_experiment(const benchmarks::Experiment& experiment,
                                       std::span<const StudyResult> results) {
  const Example example = experiment.studies.front().example;
  ConvergencePlot convergence(experiment.title, example == Example::square ? "smallest diameter" : "error");
  ConvergencePlot quotients("The discrete dual at the touching point", "difference quotient");
  io::Plot solutions{"Solutions on coarse grids", "x", "u_h", false, {}, {}};
  for (int i = 0; i < static_cast<int>(results.size()); ++i) {
    const Study& study = experiment.studies[i];
    const StudyResult& result = results[i];
    if (example == Example::square) {
      convergence.add(study, result, "h_min", &Level::h_min, i);
    } else {
      convergence.add(study, result, "L2 error", &Level::l2_error, i);
    }
    for (const double rate : reference_rates(study)) convergence.add_slope(study, rate, 0.7);
    // The estimate is that of the P1 solution, so beside other studies it goes with that one.
    if (study.has_useful_estimate() && (study.element == fem::Element::p1 || results.size() == 1)) {
      convergence.add(study, result, "estimate", &Level::estimate, i, true);
    }
    if (example == Example::ball)
      convergence.add(study, result, "projected", &Level::projected_error, i, true);
    if (example == Example::sign) solutions.series.push_back(sign_solution(study, result, i));
    if (example == Example::two_discs) {
      quotients.add(study, result, "quotient", &Level::dual_quotient, i);
      if (study.mesh != MeshKind::adaptive)
        quotients.add_slope(study, study.mesh == MeshKind::uniform ? -0.5 : -1, 1.3);
    }
  }
  std::vector<NamedPlot> plots{{experiment.name, convergence.plot()}};
  if (example == Example::sign) plots.push_back({experiment.name + "-solution", solutions});
  if (example == Example::two_discs) plots.push_back({experiment.name + "-dual", quotients.plot()});
  return plots;
}

std::vector<StudyPicture> draw_study(const Study& study, const StudyResult& result) {
  constexpr int kPixels = 641;                  // Puts the lines of coarse meshes on pixel centres.
  constexpr int kMostUniformTriangles = 20000;  // More would only blacken the picture.
  if (study.dimension() == 1) return {};
  const std::string name = study_name(study);
  if (study.dimension() == 3) {
    cv::Mat grey;
    result.cut.convertTo(grey, CV_8U, 255);
    cv::resize(grey, grey, grey.size() * (kPixels / grey.cols), 0, 0, cv::INTER_NEAREST);
    return {{name + "-solution", "The voxels' means on a middle plane, from black at 0 to white at 1",
             io::encode_png(grey)}};
  }
  const std::string subject = name + ", " + std::to_string(result.mesh.triangle_count()) + " triangles";
  std::vector<StudyPicture> pictures;
  if (study.mesh != MeshKind::uniform || result.mesh.triangle_count() <= kMostUniformTriangles) {
    pictures.push_back(
        {name + "-mesh", subject, io::encode_png(io::draw_triangulation(result.mesh, kPixels))});
  }
  if (result.u.empty()) return pictures;
  std::vector<fem::Affine> pieces = solution_pieces(study, result);
  pictures.push_back({name + "-solution",
                      "u_h for " + subject + ", from blue at -1 through white to red at 1",
                      io::encode_png(io::draw_function(result.mesh, pieces, kPixels))});
  for (fem::Affine& piece : pieces) piece.at_side.fill(piece.mean());
  pictures.push_back({name + "-projection", "Its mean on each triangle",
                      io::encode_png(io::draw_function(result.mesh, pieces, kPixels))});
  return pictures;
}

fem::VtuGrid study_grid(const Study& study, const StudyResult& result) {
  fem::VtuGrid grid{result.mesh.vertices, result.mesh.triangles, {}, {}};
  if (result.u.empty()) return grid;
  const std::vector<fem::Affine> pieces = solution_pieces(study, result);
  if (study.element == fem::Element::p1) {
    grid.point_data.push_back({"u_h", 1, result.u});
  } else {
    std::vector<double> side_values;
    for (const fem::Affine& piece : pieces) {
      side_values.insert(side_values.end(), piece.at_side.begin(), piece.at_side.end());
    }
    grid = fem::discontinuous_grid(result.mesh.vertices, result.mesh.triangles);
    grid.point_data.push_back(fem::field_from_side_values("u_h", 1, std::move(side_values)));
  }
  std::vector<double> means;
  std::vector<mesh::Point> dual;
  for (int t = 0; t < result.mesh.triangle_count(); ++t) {
    means.push_back(pieces[t].mean());
    dual.push_back(result.dual.restrict_to(result.mesh, t).mean);
  }
  add_solution_fields(grid, std::move(means), result.data, dual, result.indicators);
  return grid;
}

}  // namespace tvdenoise::cli
