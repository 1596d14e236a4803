#include "cli/options/settings_flags.hpp"

#include <algorithm>
#include <climits>

#include "cli/options/exit_code.hpp"
#include "cli/options/option_values.hpp"
#include "io/reports/markup.hpp"

namespace tvdenoise::cli {
namespace {

template <class Value>
void read_value(const api::OptionRow& row, const std::string& text, Value& value) {
  const std::string flag = flag_name(row.name);
  if constexpr (std::is_same_v<Value, bool>) {
    value = true;
  } else if constexpr (std::is_same_v<Value, int>) {
    value = static_cast<int>(parse_whole(flag, text, INT_MIN, INT_MAX));
  } else if constexpr (std::is_same_v<Value, double>) {
    value = parse_number(flag, text);
  } else if constexpr (std::is_same_v<Value, std::size_t>) {
    value = parse_size(flag, text);
  } else if constexpr (std::is_enum_v<Value>) {
    const auto words = api::words_of(value);
    value = static_cast<Value>(parse_choice(flag, text, {words.begin(), words.end()}));
  } else if constexpr (requires { value.has_value(); }) {
    read_value(row, text, value.emplace());
  } else if constexpr (std::is_same_v<Value, api::Shares>) {
    for (const std::string& share : split(text, '+')) {
      std::vector<std::string> parts = split(share, ':');
      if (parts.size() == 1 && share.find_first_not_of("abcdefghijklmnopqrstuvwxyz") > 0)
        parts.emplace_back("1");
      if (parts.size() != 2) reject_value(flag, text, "names with shares, such as tv:0.8+input:0.2");
      read_value(row, parts[1], value[parts[0]]);
    }
  } else {
    const std::vector<std::string> parts = split(text, ',');
    if (parts.size() != value.size()) reject_value(flag, text, "the numbers " + std::string(row.text.value));
    for (std::size_t i = 0; i < parts.size(); ++i) read_value(row, parts[i], value[i]);
  }
}

template <class Value>
std::string value_text(const Value& value) {
  if constexpr (std::is_same_v<Value, int> || std::is_same_v<Value, double>) return io::exact_number(value);
  if constexpr (requires { value.has_value(); }) return value ? value_text(*value) : "";
  std::vector<std::string> shares;
  if constexpr (std::is_same_v<Value, api::Shares>) {
    for (const auto& [name, share] : value) shares.push_back(name + ":" + value_text(share));
  }
  return join(shares, "+");
}

/// The library puts the names of other members between backticks.
std::string with_flags(const std::string& text) {
  std::vector<std::string> parts = split(text, '`');
  for (std::size_t i = 1; i < parts.size(); i += 2) parts[i] = "--" + flag_name(parts[i]);
  return join(parts, "");
}

}  // namespace

std::string flag_name(std::string member) {
  if (member == "float_output") return "depth float";
  if (member == "psf_sigma") return "psf";
  if (member == "keep_colour") return "channels colour";
  if (member.starts_with("keep_")) member.replace(0, 4, "save");
  std::ranges::replace(member, '_', '-');
  return member;
}

void read_option(const api::OptionRow& row, const std::string& text, Options& options) {
  const auto read_into = [&](auto& holder, const std::string& word) {
    if (word != "auto" || !api::is_setting(row))
      api::visit_member(holder, row, [&](auto& value) { read_value(row, word, value); });
  };
  if (!api::is_setting(row)) return read_into(options, text);
  const std::vector<std::string> list = split(text, ',');
  std::vector<Settings>& bands = options.per_problem;
  if (list.size() == 1) read_into(options, text);
  if (list.size() > 1 && bands.empty()) bands.assign(list.size(), options);
  if (list.size() > 1 && list.size() != bands.size()) {
    throw UsageError("--" + flag_name(row.name) + " lists " + std::to_string(list.size()) +
                     " values, but another flag lists " + std::to_string(bands.size()) +
                     "; give one for each band");
  }
  for (std::size_t band = 0; band < bands.size(); ++band) read_into(bands[band], list[band % list.size()]);
}

std::string default_text(const api::OptionRow& row) {
  const Options defaults;
  std::string text;
  api::visit_member(defaults, row, [&](const auto& value) { text = value_text(value); });
  return text;
}

std::string setting_text(const api::OptionRow& row, const Settings& band) {
  std::string text;
  api::visit_member(band, row, [&](const auto& value) { text = value_text(value); });
  return text;
}

std::vector<std::string> settings_flags(const std::vector<Settings>& bands) {
  std::vector<std::string> flags;
  for (const api::OptionRow& row : api::option_rows()) {
    std::vector<std::string> values;
    values.reserve(bands.size());
    for (const Settings& band : bands) values.push_back(setting_text(row, band));
    std::ranges::replace(values, "", "auto");
    if (std::ranges::adjacent_find(values, std::not_equal_to()) == values.end()) values.resize(1, "auto");
    if (const std::string list = join(values, ","); list != "auto")
      flags.insert(flags.end(), {"--" + flag_name(row.name), list});
  }
  return flags;
}

std::string warning_text(const Warning& warning) {
  const std::string& member = warning.option;
  if (member.empty()) return with_flags(warning.finding);
  const bool is_suspect = member == "mask" || member == "no_data" || member == "opacity_channel";
  const char* remedy = is_suspect             ? "check"
                       : member == "alpha"    ? "try a smaller"
                       : member == "strength" ? "try a larger"
                       : member == "sigma"    ? "give the noise's level with"
                                              : "try";
  return with_flags(warning.finding + "; " + remedy + " `" + member + "`");
}

std::string flag_problem(const InvalidOption& error) {
  if (error.option() == "per_problem")
    return "a comma separates bands (decimals take a point), and the list " + with_flags(error.reason());
  return with_flags("`" + error.option() + "` " + error.reason());
}

}  // namespace tvdenoise::cli
