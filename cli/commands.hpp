#pragma once

#include "cli/command.hpp"

namespace hadal {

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

}  // namespace hadal
