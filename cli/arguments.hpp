#pragma once

#include <variant>

#include "cli/commands.hpp"

namespace hadal {

using Command = std::variant<PrintCommand, RenderCommand, InfoCommand, VerifyCommand, OrbitCommand>;

// Throws InputError for bad usage.
Command parse_arguments(int argc, const char* const* argv);

}  // namespace hadal
