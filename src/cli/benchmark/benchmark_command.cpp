#include "cli/benchmark/benchmark_command.hpp"

#include <algorithm>
#include <boost/program_options/value_semantic.hpp>
#include <iostream>
#include <limits>

#include "benchmarks/names.hpp"
#include "cli/benchmark/benchmark_folder.hpp"
#include "cli/options/exit_code.hpp"
#include "cli/options/flags.hpp"
#include "cli/options/interrupt.hpp"
#include "cli/options/option_values.hpp"
#include "cli/options/paths.hpp"
#include "cli/options/settings_flags.hpp"

namespace tvdenoise::cli {
namespace {

namespace po = boost::program_options;

constexpr const char* kBenchmarkStudies = R"(Usage: tvdenoise benchmark STUDY [OPTIONS]

Measures convergence against exact solutions, for the experiments of Bartels, Tovey
and Wassmer, "Singular solutions, graded meshes, and adaptivity for total-variation
regularized minimization problems".

Studies:
  sign       the sign function in one dimension, on graded grids
  disc       one disc, on uniform, graded or adaptive meshes
  two-discs  two touching discs, whose dual solution is not Lipschitz continuous
  square     meshes alone: the grading strength of refinement towards one side
  ball       one ball in three dimensions, by the solver for volumes
  all        every experiment of the paper

Examples:
  tvdenoise benchmark disc --mesh adaptive --csv disc.csv
  tvdenoise benchmark sign --beta 3
  tvdenoise benchmark all --out results      then open results/benchmark.html

)";

std::optional<std::string> benchmark_word(const TypedWords& given, const char* option) {
  return given.values.contains(option) ? std::optional(given.values.at(option)) : std::nullopt;
}

std::optional<double> benchmark_number(const TypedWords& given, const char* option) {
  const auto word = benchmark_word(given, option);
  return word ? std::optional(parse_number(option, *word)) : std::nullopt;
}

std::optional<int> benchmark_count(const TypedWords& given, const char* option) {
  const auto word = benchmark_word(given, option);
  if (!word) return std::nullopt;
  return static_cast<int>(parse_whole(option, *word, 1, std::numeric_limits<int>::max()));
}

template <class Enum, std::size_t kCount>
std::optional<Enum> benchmark_choice(const TypedWords& given, const char* option,
                                     const benchmarks::Names<Enum, kCount>& names) {
  const auto word = benchmark_word(given, option);
  return word ? std::optional(static_cast<Enum>(parse_choice(option, *word, names.all()))) : std::nullopt;
}

std::vector<benchmarks::Experiment> chosen_experiments(const TypedWords& given) {
  const std::vector<std::string> names = benchmark_names();
  const std::vector<std::string>& words = given.others;
  if (words.size() != 1) throw UsageError("benchmark takes one study, out of " + join(names, ", "));
  const auto found = std::find(names.begin(), names.end(), lower_case(words[0]));
  if (found == names.end())
    throw UsageError("there is no study '" + words[0] + "'; use " + join(names, ", "));
  const bool all = found + 1 == names.end();

  const benchmarks::Request request{
      .example = all ? benchmarks::Example::disc : static_cast<benchmarks::Example>(found - names.begin()),
      .mesh = benchmark_choice(given, "mesh", benchmarks::kMeshNames),
      .element = benchmark_choice(given, "element", benchmarks::kElementNames),
      .estimator = benchmark_choice(given, "estimator", benchmarks::kEstimatorNames),
      .solver = benchmark_choice(given, "solver", benchmarks::kSolverNames),
      .alpha = benchmark_number(given, "alpha"),
      .radius = benchmark_number(given, "radius"),
      .beta = benchmark_number(given, "beta"),
      .max_vertices = benchmark_count(given, "max-vertices"),
      .max_iterations = benchmark_count(given, "max-iterations"),
  };
  try {
    if (all) return benchmarks::paper_experiments(request);
    const benchmarks::Study study = benchmarks::make_study(request);
    return {{study_name(study), study_name(study), "", {study}}};
  } catch (const InvalidOption& invalid) {
    throw UsageError(flag_problem(invalid));
  }
}

benchmarks::StudyResult run_and_print_study(const benchmarks::Study& study, std::ostream& out) {
  out << study_arguments(study) << '\n' << align_level_row(study, level_headings(study));
  benchmarks::StudyObserver observer;
  observer.on_level = [&](const std::vector<benchmarks::Level>& levels) {
    out << align_level_row(study, level_row(study, levels)) << std::flush;
  };
  observer.keep_going = [] { return !interrupted(); };
  benchmarks::StudyResult result = run_study(study, observer);
  for (const benchmarks::Finding& finding : compare_with_paper(study, result.levels)) {
    out << "Rate of " << finding.quantity << ": " << rate_text(finding)
        << (finding.paper.empty() ? "" : "; paper: " + finding.paper) << '\n';
  }
  out << '\n' << std::flush;
  return result;
}

}  // namespace

std::vector<std::string> benchmark_names() {
  std::vector<std::string> names = benchmarks::kExampleNames.all();
  names.emplace_back("all");
  return names;
}

po::options_description benchmark_options() {
  const auto word = [](const std::string& name) { return po::value<std::string>()->value_name(name); };
  constexpr unsigned kLineLength = 100;
  constexpr unsigned kDescriptionLength = 70;
  po::options_description options("Benchmark options", kLineLength, kDescriptionLength);
  auto add = options.add_options();
  add("mesh", word(join(benchmarks::kMeshNames.all(), "|")),
      "How meshes are refined. Default: uniform for two-discs and ball; otherwise graded, or adaptive if an "
      "estimator "
      "is named");
  add("element", word(join(benchmarks::kElementNames.all(), "|")),
      "Whose error is measured: Crouzeix-Raviart (default) or P1");
  add("estimator", word(join(benchmarks::kEstimatorNames.all(), "|")),
      "The paper's estimator, as it is or scaled to a guaranteed bound, or its Crouzeix-Raviart form with "
      "jumps. Default: jump, or gap for P1");
  add("solver", word(join(benchmarks::kSolverNames.all(), "|")),
      "Newton's method (default), the paper's gradient flow, or the solver for images and volumes, which "
      "ball uses");
  add("alpha", word("A"), "The fidelity. Default: 10");
  add("radius", word("R"), "Of the discs or the ball. Default: 0.5, but 0.4 for two-discs");
  add("beta", word("B"), "The grading strength for sign. Default: 2");
  add("max-vertices", word("N"), "Stop before a mesh with more vertices. Default: what takes a few seconds");
  add("max-iterations", word("N"),
      "Give up on a solve after this many steps. Default: 500 for newton, 100000 for the others");
  add("csv", word("FILE"), "Write a row for each level; - is standard output");
  add("out", word("DIR"), "Write tables, plots, pictures, VTU files and benchmark.html into this folder");
  add("help,h", "Show this help");
  return options;
}

int run_benchmark_command(const std::vector<std::string>& arguments, std::ostream& out,
                          std::ostream& messages) {
  const TypedWords given = read_words(arguments, benchmark_options());
  if (arguments.empty() || given.values.contains("help")) {
    out << kBenchmarkStudies << benchmark_options();
    return kExitDone;
  }
  const std::vector<benchmarks::Experiment> experiments = chosen_experiments(given);
  const auto csv_path = benchmark_word(given, "csv");
  if (csv_path) refuse_text_over_image("--csv", *csv_path);
  std::optional<BenchmarkFolder> folder;
  if (const auto path = benchmark_word(given, "out")) folder.emplace(*path);
  std::optional<io::OutputFile> csv;
  if (csv_path) csv.emplace(*csv_path).write(csv_heading());

  int unconverged = 0;
  for (const benchmarks::Experiment& experiment : experiments) {
    std::vector<benchmarks::StudyResult> results;
    for (const benchmarks::Study& study : experiment.studies) {
      results.push_back(run_and_print_study(study, csv_path == "-" ? messages : out));
      if (csv) csv->write(csv_rows(study, results.back().levels));
      for (const benchmarks::Level& level : results.back().levels) unconverged += level.converged ? 0 : 1;
    }
    if (folder) folder->add(experiment, results);
  }
  if (csv) csv->commit();
  if (folder) messages << "Wrote " << folder->finish().string() << '\n';
  if (unconverged == 0) return kExitDone;
  messages << "tvdenoise: " << unconverged << (unconverged == 1 ? " level" : " levels")
           << " did not converge (NO in the table); raise --max-iterations or try another --solver\n";
  return kExitFailed;
}

int run_benchmark_command(const std::vector<std::string>& arguments) {
  return run_benchmark_command(arguments, std::cout, std::cerr);
}

}  // namespace tvdenoise::cli
