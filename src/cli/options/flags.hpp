#pragma once

#include <boost/program_options/options_description.hpp>
#include <functional>
#include <map>

#include "api/option_table.hpp"
#include "cli/options/command.hpp"

namespace tvdenoise::cli {

struct Flag {
  std::string name;  ///< Without dashes.
  api::OptionText text;
  /// Throws UsageError.
  std::function<void(Command&, const std::string&)> read;
  /// Ends the help, unless it is empty.
  std::string default_value{};
  char letter = 0;
};

/// One for each row of the library's table that has help, then the program's own.
const std::vector<Flag>& all_flags();

/// Null if there is none.
const Flag* flag_named(const std::string& name);

/// Those of one topic, or all, for Boost's parser and the manuals.
boost::program_options::options_description describe_flags(std::optional<api::OptionTopic> topic = {});

/// What was typed: each option's value by its long name, and the other words.
struct TypedWords {
  std::map<std::string, std::string> values;
  std::vector<std::string> others;
};

/// Throws UsageError for an option that is unknown, has no value or is given twice.
TypedWords read_words(const std::vector<std::string>& arguments,
                      const boost::program_options::options_description& known);

}  // namespace tvdenoise::cli
