#include "cli/common/module.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

void* find_in_module(const std::string& name, const char* function) {
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::string file = "hadal-" + name + ".so";
  const auto path =
      std::filesystem::exists(folder / file) ? folder / file : (folder / HADAL_MODULES / file).lexically_normal();
  // Global, since Open MPI's own plug-ins look for its symbols there.
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* found = module != nullptr ? dlsym(module, function) : nullptr;
  if (found == nullptr) throw JobError("cannot load hadal's " + name + " module: " + printable(dlerror()));
  return found;
}

}  // namespace hadal::detail
