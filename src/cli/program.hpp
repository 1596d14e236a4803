#pragma once

#include <string>
#include <vector>

namespace tvdenoise::cli {

/// The whole program, from the arguments after its name to its exit code.
int run_program(const std::vector<std::string>& arguments);

}  // namespace tvdenoise::cli
