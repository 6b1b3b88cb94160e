#pragma once

#include <stop_token>

namespace hadal::detail {

constexpr int status_interrupted = 130;

// Turns Ctrl-C, SIGTERM and SIGHUP into a stop request. A step that does not heed it within half a second, such as
// one huge multiplication or a wait for input, ends with the process. Call this before any other thread starts.
std::stop_token watch_for_interrupt();

}  // namespace hadal::detail
