#pragma once

#include <cmath>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "tvdenoise/options.hpp"

// The one description of the options. Validation, the program's parser, its help, manual page and completion,
// the flags that it prints, and the Python binding all read it.

namespace tvdenoise::api {

using Shares = std::map<std::string, double>;

template <class... Value>
using MemberOf = std::variant<std::optional<double> Settings::*, std::optional<int> Settings::*,
                              Shares Settings::*, Value Options::*...>;
using OptionMember =
    MemberOf<bool, int, double, std::optional<int>, std::optional<double>, std::optional<std::size_t>,
             std::array<double, 3>, std::optional<std::array<double, 2>>, std::vector<double>, MeshKind,
             NoiseKind, ChannelKind>;

/// What each number of a value may be, besides finite.
struct OptionRange {
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  bool above_least = false;
};

/// The sections of the help, in their order.
enum class OptionTopic { common, noise, patterns, missing, mesh, settings, files, resources, inspection };

/// How a flag appears among those that reproduce a run.
enum class Printed { as_typed, as_used, never };

/// A row without help has no flag of its own name.
struct OptionText {
  OptionTopic topic{};
  /// FILE, choices with bars between them, or a placeholder. Empty for a switch.
  std::string_view value{};
  std::string_view help{};
  Printed printed = Printed::as_typed;
  /// The flag without which this one has no effect.
  std::string_view needs{};
};

struct OptionRow {
  const char* name;
  OptionMember member;
  std::optional<OptionRange> range{};
  OptionText text{};
};

/// Their defaults are those of Options.
std::span<const OptionRow> option_rows();

/// Calls `visit` with the row's member of `holder`, unless that is Settings and the member one of Options.
template <class Holder, class Visit>
void visit_member(Holder& holder, const OptionRow& row, const Visit& visit) {
  std::visit(
      [&](auto member) {
        if constexpr (requires { holder.*member; }) visit(holder.*member);
      },
      row.member);
}

/// Whether each band has a value of its own.
bool is_setting(const OptionRow& row);

/// In the order of the enumerators.
constexpr std::array<const char*, 3> words_of(MeshKind /*kind*/) {
  return {"uniform", "graded", "adaptive"};
}
constexpr std::array<const char*, 4> words_of(NoiseKind /*kind*/) {
  return {"gaussian", "poisson", "speckle", "auto"};
}
constexpr std::array<const char*, 3> words_of(ChannelKind /*kind*/) {
  return {"bgr", "rgb", "independent"};
}

template <class Enum>
std::string word_for(Enum kind) {
  return words_of(kind).at(static_cast<std::size_t>(kind));
}

}  // namespace tvdenoise::api
