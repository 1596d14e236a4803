#include "io/files/module.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "tvdenoise/errors.hpp"

namespace tvdenoise::io {

void* module_symbol(const std::string& module, const char* symbol, const std::string& library,
                    const std::string& package) {
  // An installation may have been moved, and a program that is not installed may have been copied.
  std::error_code unknown;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", unknown);
  std::filesystem::path folder = program.parent_path() / TVDENOISE_INSTALLED_MODULES;
  if (unknown || !std::filesystem::exists(folder, unknown)) folder = TVDENOISE_BUILT_MODULES;
  void* loaded = dlopen((folder / ("libtvdenoise_" + module + ".so")).c_str(), RTLD_LAZY);
  if (void* found = loaded != nullptr ? dlsym(loaded, symbol) : nullptr) return found;
  throw Error("needs " + library + ", whose module was not built or did not load (" + dlerror() +
              "); install " + package + ", then build and install tvdenoise again");
}

}  // namespace tvdenoise::io
