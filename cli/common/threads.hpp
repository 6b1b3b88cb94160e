#pragma once

#include <functional>
#include <optional>

namespace hadal::detail {

// Runs a whole command. Work in it that chooses no number of threads gets one for each processor, or as many as the
// process's limits allow.
void run_within_thread_limits(const std::function<void()>& command);

// Does the work on so many threads, or on those of the command. If the limits allow fewer, it warns and uses those.
void run_on_threads(std::optional<int> threads, const std::function<void()>& work);

}  // namespace hadal::detail
