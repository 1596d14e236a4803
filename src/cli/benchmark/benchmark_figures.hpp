#pragma once

#include <span>
#include <string>
#include <vector>

#include "benchmarks/paper.hpp"
#include "fem/vtu.hpp"
#include "io/reports/svg_plot.hpp"

// Studies and their results as plots and pictures.

namespace tvdenoise::cli {

struct NamedPlot {
  std::string name;
  io::Plot plot;
};

/// Convergence first, then what else the example has to show. `results` go with the experiment's studies.
std::vector<NamedPlot> plot_experiment(const benchmarks::Experiment& experiment,
                                       std::span<const benchmarks::StudyResult> results);

struct StudyPicture {
  std::string name;
  std::string caption;
  std::string png;
};

/// The last mesh and the solution on it; none in one dimension.
std::vector<StudyPicture> draw_study(const benchmarks::Study& study, const benchmarks::StudyResult& result);

/// The last mesh of a two-dimensional study, with all that is known on it.
fem::VtuGrid study_grid(const benchmarks::Study& study, const benchmarks::StudyResult& result);

}  // namespace tvdenoise::cli
