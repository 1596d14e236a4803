#include "cli/denoise/outcome.hpp"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "cli/options/option_values.hpp"
#include "cli/options/settings_flags.hpp"
#include "io/reports/json.hpp"
#include "io/reports/markup.hpp"

namespace tvdenoise::cli {
namespace {

// Bands that share their words say them once.
std::string noise_words(const Summary& summary) {
  std::vector<std::string> words = summary.noise_found;
  if (std::adjacent_find(words.begin(), words.end(), std::not_equal_to()) == words.end()) words.resize(1);
  return join(words, " / ");
}

void add_band(io::JsonObject& object, const Summary& summary, std::size_t band) {
  if (band < summary.noise_found.size())
    object.add("noise_found", io::json_string(summary.noise_found[band]));
  Settings settings = summary.settings[band];
  settings.trend = settings.trend.value_or(0);  // so that the key does not come and go with the picture
  for (const api::OptionRow& row : api::option_rows()) {
    if (const std::string value = setting_text(row, settings); !value.empty())
      object.add(row.name, row.text.value == "SHARES" ? io::json_string(value) : value);
  }
}

// With the smallest side as 1.
std::vector<std::string> relative_spacing(const Outcome& outcome) {
  const double smallest = *std::min_element(outcome.spacing.begin(), outcome.spacing.end());
  std::vector<std::string> sides;
  for (const double side : outcome.spacing) sides.push_back(io::significant_digits(side / smallest, 6));
  return sides;
}

std::string summary_line(const Outcome& outcome, const Command& command) {
  const Summary& summary = outcome.summary;
  std::vector<std::string> facts{size_text(outcome.size)};
  if (outcome.planes > 1)
    facts.push_back(counted(outcome.planes, outcome.files == 1    ? "plane"
                                            : outcome.volumes > 0 ? "slice"
                                                                  : "file"));
  if (outcome.volumes > 0)
    facts.back() +=
        " in " + counted(outcome.volumes, "volume") + " with spacing " + join(relative_spacing(outcome), ":");
  if (!summary.joined.empty())
    facts.push_back(summary.joined + " joined " +
                    (summary.rank > 0 ? "at rank " + std::to_string(summary.rank) : "along their motion"));
  facts.insert(facts.end(),
               {std::to_string(summary.triangles) + (outcome.volumes > 0 ? " tetrahedra" : " triangles"),
                counted(summary.iterations, "iteration"), duration_text(summary.seconds)});
  const std::string noise = noise_words(summary);
  return outcome.output.string() + ": " + join(facts, ", ") + (noise.empty() ? "" : "; noise: " + noise) +
         "; to reproduce: " + reproducing_flags(outcome, command);
}

}  // namespace

void add_result_warnings(Outcome& outcome, const Command& command, const io::Layout& layout) {
  const Options& options = command.options;
  if (!outcome.summary.converged) {
    outcome.warnings.push_back("the solver did not converge in " +
                               counted(options.max_iterations, "iteration") +
                               "; raise --max-iterations or --tolerance");
  }
  for (const Warning& warning : outcome.summary.warnings) outcome.warnings.push_back(warning_text(warning));
  if (outcome.summary.oversmoothed) {
    outcome.warnings.push_back(std::string("this --alpha removed far more than the noise; leave it out "
                                           "(--alpha auto) to have it chosen, or raise it") +
                               (layout.bits > 8 && !options.full_scale
                                    ? ", or give the data's white with --full-scale (4095 for 12 bits)"
                                    : ""));
  }
}

std::string reproducing_flags(const Outcome& outcome, const Command& command) {
  // Joined planes and sites have no one set of settings; their choice is always the same.
  const auto is_open = [](const Settings& band) { return !band.alpha; };
  if (!outcome.summary.joined.empty() ||
      (command.options.mosaic && std::ranges::any_of(outcome.summary.settings, is_open)))
    return join(command.given_flags, " ");
  std::vector<std::string> flags = settings_flags(outcome.summary.settings);
  flags.insert(flags.begin(), "--" + api::word_for(command.options.mesh));
  if (outcome.summary.noise != NoiseKind::gaussian)
    flags.insert(flags.end(), {"--noise", api::word_for(outcome.summary.noise)});
  if (outcome.colour_taken_apart) flags.emplace_back("--channels independent");
  flags.insert(flags.end(), command.shaping_flags.begin(), command.shaping_flags.end());
  return join(flags, " ");
}

std::string report_line(const Outcome& outcome, const Command& command) {
  const Summary& summary = outcome.summary;
  io::JsonObject report;
  report.add("input", io::json_string(outcome.input.string()));
  report.add("output", io::json_string(outcome.output.string()));
  report.add("width", std::to_string(outcome.size.width));
  report.add("height", std::to_string(outcome.size.height));
  report.add("planes", std::to_string(outcome.planes));
  if (outcome.volumes > 0) {
    report.add("volumes", std::to_string(outcome.volumes));
    report.add("spacing", io::json_array(relative_spacing(outcome)));
  }
  if (!summary.joined.empty()) {
    report.add("joined", io::json_string(summary.joined));
    report.add("rank", std::to_string(summary.rank));
  }
  report.add("mesh", io::json_string(api::word_for(command.options.mesh)));
  report.add("noise", io::json_string(api::word_for(summary.noise)));
  if (!summary.settings.empty()) add_band(report, summary, 0);
  if (summary.settings.size() > 1) {
    std::vector<std::string> bands;
    for (std::size_t i = 0; i < summary.settings.size(); ++i) {
      io::JsonObject band;
      add_band(band, summary, i);
      bands.push_back(band.text());
    }
    report.add("bands", io::json_array(bands));
  }
  report.add("triangles", std::to_string(summary.triangles));
  report.add("iterations", std::to_string(summary.iterations));
  report.add("converged", summary.converged ? "true" : "false");
  report.add("error_bound", io::json_number(summary.error_bound));
  if (!summary.certified.empty()) report.add("certified", io::json_string(summary.certified));
  report.add("denoise_seconds", io::json_number(summary.seconds));
  if (outcome.scores) {
    report.add("psnr", io::json_number(outcome.scores->psnr));
    report.add("ssim", io::json_number(outcome.scores->ssim));
  }
  report.add("flags", io::json_string(reproducing_flags(outcome, command)));
  std::vector<std::string> warnings = outcome.warnings;
  for (std::string& warning : warnings) warning = io::json_string(warning);
  report.add("warnings", io::json_array(warnings));
  std::vector<std::string> advice;
  advice.reserve(summary.advice.size());
  for (const Warning& entry : summary.advice) advice.push_back(io::json_string(warning_text(entry)));
  report.add("advice", io::json_array(advice));
  return report.text() + "\n";
}

void print_outcome(const Outcome& outcome, const Command& command, Console& console, bool as_detail) {
  for (const std::string& warning : outcome.warnings)
    console.warning(outcome.input.string() + ": " + warning);
  for (const Warning& advice : outcome.summary.advice)
    console.summary("tvdenoise: advice: " + outcome.input.string() + ": " + warning_text(advice));
  (console.*(as_detail ? &Console::detail : &Console::summary))(summary_line(outcome, command));
  // The scores go to standard output, unless an image or the report does.
  if (!outcome.scores) return;
  const bool stdout_taken = io::inherited_output(outcome.output) == STDOUT_FILENO ||
                            io::inherited_output(command.report) == STDOUT_FILENO;
  (stdout_taken ? std::cerr : std::cout)
      << "PSNR " << io::fixed_decimals(outcome.scores->psnr, 2) << " dB, SSIM "
      << io::fixed_decimals(outcome.scores->ssim, 4) << '\n';
}

}  // namespace tvdenoise::cli
