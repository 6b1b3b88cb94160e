#pragma once

#include "cli/common/command.hpp"

// The man page and the completion are made from the commands themselves, so they cannot fall behind.

namespace hadal::detail {

std::string man_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace hadal::detail
