#pragma once

#include <cstdint>
#include <string>
#include <vector>

// Each takes the option's name without dashes, for the UsageError that it throws.

namespace tvdenoise::cli {

[[noreturn]] void reject_value(const std::string& option, const std::string& text,
                               const std::string& expected);

/// A finite number.
double parse_number(const std::string& option, const std::string& text);

/// A whole number, which may be written like 2e9.
std::int64_t parse_whole(const std::string& option, const std::string& text, std::int64_t least,
                         std::int64_t most);

/// Bytes, from a number with a binary unit: 800M, 1.5G, 2GiB.
std::size_t parse_size(const std::string& option, const std::string& text);

/// The position of `text` among `choices`, in any letter case.
std::size_t parse_choice(const std::string& option, const std::string& text,
                         const std::vector<std::string>& choices);

std::string lower_case(std::string text);

std::vector<std::string> split(const std::string& text, char separator);

/// Quoted if a shell would otherwise change it.
std::string shell_word(const std::string& text);

std::string join(const std::vector<std::string>& parts, const std::string& separator);

}  // namespace tvdenoise::cli
