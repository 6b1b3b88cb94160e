#pragma once

#include <string>

namespace hadal {

// Libraries that are slow to load are linked to a module, hadal-NAME.so, so that only their command waits for them.
// This loads one from beside the program, for good, and finds a C function in it. Throws JobError.
void* find_in_module(const std::string& name, const char* function);

}  // namespace hadal
