#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "benchmarks/request.hpp"

// The experiments of Bartels, Tovey and Wassmer, "Singular solutions, graded meshes, and adaptivity for
// total-variation regularized minimization problems", and what they report.

namespace tvdenoise::benchmarks {

/// Studies that belong in one plot.
struct Experiment {
  std::string name;  ///< Fit for a file name.
  std::string title;
  std::string description;
  std::vector<Study> studies;
};

/// All experiments, with the alpha, solver and limits of `common`. Throws InvalidOption, also if `common`
/// makes any other choice.
std::vector<Experiment> paper_experiments(const Request& common);

/// A measured rate in h beside the paper's.
struct Finding {
  std::string quantity;
  std::optional<double> rate;  ///< Empty if the study has too few fine levels.
  std::string paper;           ///< Empty if the paper gives none.
};

std::vector<Finding> compare_with_paper(const Study& study, std::span<const Level> levels);

/// The rates that theory gives for the study's plot to be compared with.
std::vector<double> reference_rates(const Study& study);

}  // namespace tvdenoise::benchmarks
