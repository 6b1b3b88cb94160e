#pragma once

#include "cli/common/command.hpp"

namespace hadal::detail {

// Each is in the file of its name.
Command render_command();
Command info_command();
Command verify_command();
Command orbit_command();
Command recolor_command();
Command convert_command();
Command zoom_command();
Command find_command();
Command explore_command();

inline std::vector<Command> all_commands() {
  return {render_command(),  info_command(), verify_command(), orbit_command(),  recolor_command(),
          convert_command(), zoom_command(), find_command(),   explore_command()};
}

}  // namespace hadal::detail
