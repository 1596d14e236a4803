#include "cli/options/option_values.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>

#include "cli/options/exit_code.hpp"

namespace tvdenoise::cli {
namespace {

// Takes a finite number off the front of `text`.
std::optional<double> take_number(std::string_view& text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  text.remove_prefix(end - text.data());
  return error == std::errc() && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

void reject_value(const std::string& option, const std::string& text, const std::string& expected) {
  throw UsageError("--" + option + " takes " + expected + ", not '" + text + "'");
}

double parse_number(const std::string& option, const std::string& text) {
  std::string_view rest = text;
  const auto value = take_number(rest);
  if (!value || !rest.empty()) reject_value(option, text, "a number");
  return *value;
}

std::int64_t parse_whole(const std::string& option, const std::string& text, std::int64_t least,
                         std::int64_t most) {
  std::string_view rest = text;
  const auto value = take_number(rest);
  if (!value || !rest.empty() || *value != std::floor(*value)) reject_value(option, text, "a whole number");
  if (*value < static_cast<double>(least)) reject_value(option, text, "at least " + std::to_string(least));
  if (*value > static_cast<double>(most)) reject_value(option, text, "at most " + std::to_string(most));
  return static_cast<std::int64_t>(*value);
}

std::size_t parse_size(const std::string& option, const std::string& text) {
  std::string_view rest = text;
  const auto value = take_number(rest);
  const std::string unit = lower_case(std::string(rest));
  double scale = 1;
  for (const std::string prefix : {"", "k", "m", "g", "t"}) {
    const bool matches = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
    if (matches && value && *value * scale >= 1 && *value * scale < 1e18)
      return static_cast<std::size_t>(*value * scale);
    scale *= 1024;
  }
  reject_value(option, text, "a size such as 800M or 2G");
}

std::size_t parse_choice(const std::string& option, const std::string& text,
                         const std::vector<std::string>& choices) {
  const auto found = std::find(choices.begin(), choices.end(), lower_case(text));
  if (found == choices.end()) reject_value(option, text, join(choices, " or "));
  return found - choices.begin();
}

std::string lower_case(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

std::string shell_word(const std::string& text) {
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view("+,-./:@_").find(letter) != std::string_view::npos;
  };
  return std::all_of(text.begin(), text.end(), plain) ? text : "'" + join(split(text, '\''), "'\\''") + "'";
}

std::string join(const std::vector<std::string>& parts, const std::string& separator) {
  std::string text;
  for (const std::string& part : parts) text += (&part == parts.data() ? "" : separator) + part;
  return text;
}

}  // namespace tvdenoise::cli
