#include "cli/module.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "engine/errors.hpp"
#include "engine/text.hpp"

namespace hadal {

void* find_in_module(const std::string& name, const char* function) {
  const auto path = std::filesystem::read_symlink("/proc/self/exe").parent_path() / ("hadal-" + name + ".so");
  // Global, since Open MPI's own plug-ins look for its symbols there.
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* found = module != nullptr ? dlsym(module, function) : nullptr;
  if (found == nullptr) throw JobError("cannot load hadal's " + name + " module: " + printable(dlerror()));
  return found;
}

}  // namespace hadal
