#include "cli/manuals.hpp"

#include <algorithm>
#include <boost/program_options/cmdline.hpp>
#include <utility>

#include "cli/benchmark/benchmark_command.hpp"
#include "cli/options/flags.hpp"
#include "cli/options/option_values.hpp"

namespace tvdenoise::cli {
namespace {

namespace po = boost::program_options;

constexpr std::size_t kHelpColumns = 100;
constexpr std::size_t kHelpIndent = 26;
constexpr std::size_t kExampleIndent = 40;

constexpr const char* kUsage =
    "tvdenoise INPUT OUTPUT [options]\ntvdenoise INPUT... FOLDER [options]\ntvdenoise benchmark [NAME] "
    "[options]";
constexpr const char* kPurpose =
    "Removes noise by total variation with finite elements. What you do not set is chosen from the image.";
constexpr const char* kExitCodes =
    "0 done; 1 a file could not be read, denoised or written; 2 bad usage; 130 interrupted.";

constexpr auto kExamples = std::to_array<std::pair<const char*, const char*>>(
    {{"tvdenoise in.jpg out.jpg --texture", "The best picture of a photograph"},
     {"tvdenoise scan.tif out.tif --volume", "A CT, MR or confocal stack, in 3D"},
     {"tvdenoise movie.tif out.tif --joint", "A movie or a spectral cube"},
     {"tvdenoise photos/ clean/", "A folder tree; run it again to resume"}});

// In the order of OptionTopic.
constexpr std::array kTopicTitles{
    "What most people need",
    "The noise",
    "Patterns",
    "Missing samples (like NaN, they come back as they are and affect no other)",
    "Mesh",
    "Automatic settings (like --alpha, each takes a value, auto, or a comma list with one per band)",
    "Files and folders",
    "Accuracy and resources",
    "Looking at the result"};

std::string formats_description() {
  return "An input is a " + io::supported_formats() +
         " file, or a folder; - is standard input or output. Depth, transparency, stacks and metadata are "
         "kept.";
}

// Empty for a switch. Boost appends a default value, which is cut off.
std::string placeholder_of(const po::option_description& option) {
  return split(option.format_parameter(), ' ')[0];
}

// "-q, --quiet" or "--alpha A".
std::string option_heading(const po::option_description& option) {
  const std::string letter = option.canonical_display_name(po::command_line_style::allow_dash_for_short);
  const std::string value = option.format_parameter();
  return (letter.starts_with('-') ? letter + ", --" : "--") + option.long_name() +
         (value.empty() ? "" : " " + value);
}

// Boost's own layout would let the longest list of choices push every description to the right.
std::string help_entry(const std::string& heading, const std::string& description, std::size_t indent) {
  std::string entry;
  std::string line = heading.empty() ? "" : "  " + heading;
  const auto break_line = [&] { entry += std::exchange(line, {}) + "\n"; };
  if (!heading.empty() && line.size() + 2 > indent) break_line();
  for (const std::string& word : split(description, ' ')) {
    if (line.size() + word.size() >= kHelpColumns) break_line();
    line.resize(std::max(line.size(), indent - 1), ' ');
    line += " " + word;
  }
  return entry + line + "\n";
}

std::string roff(const std::string& text) {
  std::string escaped = "\\&";  // so that no line starts with a request
  for (const char letter : text) {
    escaped += letter == '-'    ? "\\-"
               : letter == '\\' ? "\\e"
               : letter == '^'  ? "\\(ha"
               : letter == '\n' ? "\n\\&"
                                : std::string(1, letter);
  }
  return escaped + "\n";
}

std::string roff_options(const po::options_description& options) {
  std::string text;
  for (const auto& option : options.options())
    text += ".TP\n.B\n" + roff(option_heading(*option)) + roff(option->description());
  return text;
}

// The body of a bash function that completes these options and their values, or else runs `otherwise`.
std::string completion_cases(const po::options_description& options, const std::string& otherwise) {
  std::string text = "  case $previous in\n";
  std::vector<std::string> flags;
  for (const auto& option : options.options()) {
    flags.push_back("--" + option->long_name());
    const std::string value = placeholder_of(*option);
    if (value.empty()) continue;
    text += "    " + flags.back() + ") ";
    if (value.starts_with("FILE") || value == "DIR") {
      text += value == "DIR" ? "_tvdenoise_paths -d; " : "_tvdenoise_paths -f; ";
    } else if (value.find('|') != std::string::npos) {
      text += "_tvdenoise_words '" + join(split(value, '|'), " ") + "'; ";
    }
    text += "return ;;\n";
  }
  return text + "  esac\n  if [[ $current == -* ]]; then\n    _tvdenoise_words '" + join(flags, " ") +
         "'\n  else\n    " + otherwise + "\n  fi\n";
}

}  // namespace

std::string version_line() {
  return "tvdenoise " TVDENOISE_VERSION;
}

std::string help_text() {
  std::string text =
      "Usage: " + join(split(kUsage, '\n'), "\n       ") + "\n\n" + kPurpose + "\n\nExamples:\n";
  for (const auto& [command, purpose] : kExamples) text += help_entry(command, purpose, kExampleIndent);
  for (std::size_t topic = 0; topic < kTopicTitles.size(); ++topic) {
    text += std::string("\n") + kTopicTitles[topic] + ":\n";
    const po::options_description flags = describe_flags(static_cast<api::OptionTopic>(topic));
    for (const auto& option : flags.options())
      text += help_entry(option_heading(*option), option->description(), kHelpIndent);
  }
  return text + "\nFormats:\n" + help_entry("", formats_description(), 2) + "\nExit codes: " + kExitCodes +
         "\n";
}

std::string man_page() {
  std::string text = ".TH TVDENOISE 1 \"\" \"" + version_line() + "\" \"User Commands\"\n" +
                     ".SH NAME\ntvdenoise \\- total-variation image denoising with adaptive finite "
                     "elements\n.SH SYNOPSIS\n.nf\n" +
                     roff(kUsage) + ".fi\n.SH DESCRIPTION\n" + roff(kPurpose) + roff(formats_description()) +
                     ".SH OPTIONS\n";
  for (std::size_t topic = 0; topic < kTopicTitles.size(); ++topic)
    text += ".SS\n" + roff(kTopicTitles[topic]) +
            roff_options(describe_flags(static_cast<api::OptionTopic>(topic)));
  text += ".SH BENCHMARK OPTIONS\n" + roff_options(benchmark_options()) + ".SH EXAMPLES\n";
  for (const auto& [command, purpose] : kExamples) text += ".TP\n.B\n" + roff(command) + roff(purpose);
  return text + ".SH EXIT STATUS\n" + roff(kExitCodes);
}

std::string bash_completion() {
  return R"(# Completion for tvdenoise, generated from its option table.
_tvdenoise_words() { mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$current"); }
_tvdenoise_paths() { mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$1" -- "$current"); }
_tvdenoise_images() {
)" +
         completion_cases(describe_flags(),
                          "_tvdenoise_paths -f; ((COMP_CWORD > 1)) || _tvdenoise_words benchmark") +
         "}\n_tvdenoise_benchmark() {\n" +
         completion_cases(benchmark_options(), "_tvdenoise_words '" + join(benchmark_names(), " ") + "'") +
         R"(}
_tvdenoise() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  COMPREPLY=()
  if [[ ${COMP_WORDS[1]} == benchmark ]] && ((COMP_CWORD > 1)); then _tvdenoise_benchmark; else _tvdenoise_images; fi
}
complete -o filenames -F _tvdenoise tvdenoise
)";
}

}  // namespace tvdenoise::cli
