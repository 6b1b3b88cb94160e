#pragma once

#include <string>

namespace hadal::detail {

// Libraries that are slow to load are linked to a module, hadal-NAME.so, so that only their command waits for them.
// This loads one for good, from beside the program or from where it is installed, and finds a C function in it. Throws
// JobError.
void* find_in_module(const std::string& name, const char* function);

}  // namespace hadal::detail
