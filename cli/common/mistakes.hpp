#pragma once

#include "cli/common/command.hpp"

namespace hadal::detail {

// In each, the command is null if none was named.

// The end of a message: "; see hadal render --help".
std::string see_help(const Command* command);

// CLI11's message about too few or too many values, in plain words.
std::string miscounted(const std::string& message, const Command* command);

// One line about an argument that has no place, with what may have been meant.
std::string unexpected(const std::string& argument, const Command* command, const std::vector<Command>& commands);

}  // namespace hadal::detail
