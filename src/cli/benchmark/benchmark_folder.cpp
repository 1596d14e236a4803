#include "cli/benchmark/benchmark_folder.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

#include "io/reports/html_page.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::cli {
namespace {

constexpr const char* kBenchmarkPageName = "benchmark.html";

const std::filesystem::path& made_benchmark_folder(const std::filesystem::path& folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  if (failure) {
    throw Error(folder.string() + ": cannot make this folder (" + failure.message() +
                "); give --out another");
  }
  return folder;
}

}  // namespace

BenchmarkFolder::BenchmarkFolder(const std::filesystem::path& folder)
    : folder_(made_benchmark_folder(folder)),
      page_(folder_ / kBenchmarkPageName),
      rates_{{"Study", "Quantity", "Rate here", "Paper", "Vertices"}} {}

BenchmarkFolder::StudySection BenchmarkFolder::add_study(const benchmarks::Study& study,
                                                         const benchmarks::StudyResult& result) {
  const std::string name = study_name(study);
  const std::span<const benchmarks::Level> levels = result.levels;
  StudySection section{"tvdenoise benchmark " + study_arguments(study) + " --max-vertices " +
                           std::to_string(study.max_vertices),
                       {level_headings(study)},
                       draw_study(study, result)};
  for (std::size_t count = 1; count <= levels.size(); ++count) {
    section.levels.push_back(level_row(study, levels.first(count)));
  }
  const bool converged = std::all_of(levels.begin(), levels.end(),
                                     [](const benchmarks::Level& level) { return level.converged; });
  TableRow row{name + (converged ? "" : " (NOT converged)"), "", "", "",
               std::to_string(levels.back().vertices)};
  for (const benchmarks::Finding& finding : compare_with_paper(study, levels)) {
    row[1] = finding.quantity;
    row[2] = rate_text(finding);
    row[3] = finding.paper;
    rates_.push_back(std::exchange(row, TableRow(row.size())));
  }

  io::write_file(folder_ / (name + ".csv"), csv_heading() + csv_rows(study, levels));
  for (const StudyPicture& picture : section.pictures) {
    io::write_file(folder_ / (picture.name + ".png"), picture.png);
  }
  if (study.dimension() == 2) {
    std::ostringstream vtu;
    fem::write_vtu(vtu, study_grid(study, result));
    io::write_file(folder_ / (name + ".vtu"), vtu.view());
  }
  return section;
}

void BenchmarkFolder::add(const benchmarks::Experiment& experiment,
                          std::span<const benchmarks::StudyResult> results) {
  ExperimentSection section{
      experiment.title, experiment.description, plot_experiment(experiment, results), {}};
  for (const NamedPlot& plot : section.plots) {
    io::write_file(folder_ / (plot.name + ".svg"), io::render_svg(plot.plot));
  }
  for (std::size_t i = 0; i < results.size(); ++i) {
    section.studies.push_back(add_study(experiment.studies[i], results[i]));
  }
  sections_.push_back(std::move(section));
}

std::filesystem::path BenchmarkFolder::finish() {
  io::HtmlPage page("tvdenoise benchmark");
  page.add_paragraph(
      "Convergence of finite elements for the ROF model, beside the results of Bartels, Tovey and Wassmer, "
      "\"Singular solutions, graded meshes, and adaptivity for total-variation regularized minimization "
      "problems\". The paper's figures are for alpha = 10 and its own radii.");
  page.add_paragraph(
      "A rate s means that the quantity behaves like h^s, with h = vertices^(-1/dimension). It is a "
      "least-squares fit to the levels with more than 100 vertices (20 in one dimension).");
  page.add_table(rates_, 2);
  for (const ExperimentSection& section : sections_) {
    page.add_heading(section.title);
    if (!section.description.empty()) page.add_paragraph(section.description);
    for (const NamedPlot& plot : section.plots) page.add_plot(plot.plot);
    const auto add_pictures = [&](const StudySection& study) {
      for (const StudyPicture& picture : study.pictures) page.add_png(picture.png, picture.caption);
    };
    page.start_new_line();
    add_pictures(section.studies.front());
    for (const StudySection& study : section.studies) {
      page.begin_details(study.command);
      page.add_table(study.levels, 0);
      if (&study != &section.studies.front()) add_pictures(study);
      page.end_details();
    }
  }
  page_.write(page.finish());
  page_.commit();
  return folder_ / kBenchmarkPageName;
}

}  // namespace tvdenoise::cli
