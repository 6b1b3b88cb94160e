#pragma once

#include "cli/common/command.hpp"

namespace hadal::detail {

// What the arguments ask for: one of the commands, or printing help or the version. Throws InputError.
Action parse_arguments(const std::vector<Command>& commands, int argc, const char* const* argv);

}  // namespace hadal::detail
