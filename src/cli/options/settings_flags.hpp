#pragma once

#include <string>
#include <vector>

#include "api/option_table.hpp"
#include "tvdenoise/denoise.hpp"

// Between the library's options and the text of flags.

namespace tvdenoise::cli {

/// The flag, without dashes, that sets a member of Options.
std::string flag_name(std::string member);

/// `text` is in lower case. A setting may list a value for each band. Throws UsageError.
void read_option(const api::OptionRow& row, const std::string& text, Options& options);

/// Empty unless the default is a number.
std::string default_text(const api::OptionRow& row);

/// Empty if the row is no setting, or the band leaves it open.
std::string setting_text(const api::OptionRow& row, const Settings& band);

/// The flags that give exactly these settings, one for each band.
std::vector<std::string> settings_flags(const std::vector<Settings>& bands);

/// The library's finding, and what to do with the flag that helps.
std::string warning_text(const Warning& warning);

/// The library's objection, with flags in place of members.
std::string flag_problem(const InvalidOption& error);

}  // namespace tvdenoise::cli
