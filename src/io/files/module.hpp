#pragma once

#include <string>

namespace tvdenoise::io {

/// A symbol of one of the program's modules, which link the libraries that most runs should not have to load.
/// Throws Error with the names of the library and of its Debian package if the module is not there.
void* module_symbol(const std::string& module, const char* symbol, const std::string& library,
                    const std::string& package);

}  // namespace tvdenoise::io
