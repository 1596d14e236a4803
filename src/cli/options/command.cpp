#include "cli/options/command.hpp"

#include <algorithm>
#include <boost/program_options/parsers.hpp>
#include <numeric>
#include <utility>

#include "cli/options/exit_code.hpp"
#include "cli/options/flags.hpp"
#include "cli/options/option_values.hpp"

namespace tvdenoise::cli {
namespace {

namespace po = boost::program_options;

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1] ? 1 : 0)}));
    }
  }
  return row.back();
}

std::string advice_for_unknown(const std::string& typed, const po::options_description& known) {
  const std::size_t start = std::min(typed.find_first_not_of('-'), typed.size());
  const std::string name = typed.substr(start, typed.find('=') - start);
  if (name == "weight" || name == "lambda") return "use --alpha, which is 1 over scikit-image's weight";
  if (name == "mesh") return "use --uniform, --graded or --adaptive";
  if (name == "o" || name == "output" || name == "i" || name == "input")
    return "name the input, then the output, with no flag";
  for (std::size_t distance = 0; distance <= 2 && name.size() > 2; ++distance) {
    for (const auto& option : known.options()) {
      const std::string& flag = option->long_name();
      if (edit_distance(name, flag) == distance || (distance == 2 && flag.starts_with(name)))
        return "did you mean --" + flag + "?";
    }
  }
  return "see --help, or put -- before file names that start with a dash";
}

// Word processors and web pages turn two hyphens into one long dash.
void refuse_typographic_dash(const std::string& word) {
  constexpr std::string_view kEnDash = "\u2013";
  if (!word.starts_with(kEnDash) && !word.starts_with("\u2014")) return;
  const std::string name = word.substr(kEnDash.size(), word.find('=') - kEnDash.size());
  if (flag_named(name) != nullptr)
    throw UsageError(word + " starts with a long dash; type two hyphens: --" + name);
}

void allow_one_of(const TypedWords& typed, const std::vector<std::string>& names) {
  if (std::ranges::count_if(names, [&](const std::string& name) { return typed.values.contains(name); }) > 1)
    throw UsageError("choose one of --" + join(names, ", --"));
}

}  // namespace

TypedWords read_words(const std::vector<std::string>& arguments, const po::options_description& known) {
  // No abbreviations: an option added later would break the scripts that used them.
  const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
  TypedWords typed;
  for (const po::option& option :
       po::command_line_parser(arguments).options(known).style(style).allow_unregistered().run().options) {
    if (option.position_key >= 0) {
      refuse_typographic_dash(option.value[0]);
      typed.others.push_back(option.value[0]);
    } else if (option.unregistered) {
      const std::string word = option.original_tokens.empty() ? option.string_key : option.original_tokens[0];
      throw UsageError("unknown option " + word + "; " + advice_for_unknown(word, known));
    } else if (!option.value.empty() && (option.value[0].empty() || option.value[0].starts_with("--"))) {
      throw UsageError("--" + option.string_key + " needs a value; see --help");
    } else if (!typed.values.emplace(option.string_key, option.value.empty() ? "" : option.value[0]).second) {
      throw UsageError("--" + option.string_key + " is given twice; keep one");
    }
  }
  return typed;
}

Command parse_command(const std::vector<std::string>& arguments) {
  const TypedWords typed = read_words(arguments, describe_flags());
  allow_one_of(typed, {"uniform", "graded", "adaptive"});
  allow_one_of(typed, {"quiet", "verbose"});
  Command command;
  for (const Flag& flag : all_flags()) {
    if (!typed.values.contains(flag.name)) continue;
    if (const std::string needed(flag.text.needs); !needed.empty() && !typed.values.contains(needed))
      throw UsageError("--" + flag.name + " applies only with --" + needed);
    std::string text = typed.values.at(flag.name);
    if (flag.text.value == "SIZE") std::erase(text, ' ');  // as in "2 GiB"
    flag.read(command, flag.text.value.starts_with("FILE") ? text : lower_case(text));
    const std::string typed_form = "--" + flag.name + (text.empty() ? "" : " " + shell_word(text));
    if (flag.text.printed != api::Printed::never) command.given_flags.push_back(typed_form);
    if (flag.text.printed == api::Printed::as_typed && lower_case(typed_form) != "--channels auto")
      command.shaping_flags.push_back(typed_form);
  }
  command.spacing_given = typed.values.contains("spacing");
  command.options.keep_noise = !command.save_noise.empty();
  command.options.keep_edges = !command.save_edges.empty();
  command.options.keep_mesh = !command.save_mesh.empty();
  command.options.report_rounds = command.verbosity == Verbosity::verbose;
  Options checked = command.options;
  if (!command.psf.empty())
    checked.psf = cv::Mat::ones(1, 1, CV_32F);  // for what cannot be combined with any
  checked.validate();

  if (typed.others.size() < 2 || std::count(typed.others.begin(), typed.others.end(), "") > 0) {
    throw UsageError("name an input and an output, as in: tvdenoise in.png out.png (see tvdenoise --help)");
  }
  command.inputs.assign(typed.others.begin(), typed.others.end() - 1);
  command.output = typed.others.back();
  return command;
}

}  // namespace tvdenoise::cli
