#pragma once

#include <boost/program_options/options_description.hpp>
#include <functional>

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

}  // namespace tvdenoise::cli
