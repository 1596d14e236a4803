#pragma once

#include <string>

// All three are made from all_flags() and benchmark_options().

namespace tvdenoise::cli {

std::string version_line();
std::string help_text();
std::string man_page();
std::string bash_completion();

}  // namespace tvdenoise::cli
