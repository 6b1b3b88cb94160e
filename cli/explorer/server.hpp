#pragma once

#include "cli/explorer/routes.hpp"

namespace hadal::detail {

// Serves the page and its routes, to that page alone, until it is stopped. Returns as hadal_serve_http does.
int serve_explorer(Routes& routes, int port, const std::function<void(int port)>& on_listening,
                   const std::stop_token& stop);

}  // namespace hadal::detail
