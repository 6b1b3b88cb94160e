#include "cli/common/threads.hpp"

#include <fmt/core.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include "cli/common/heap.hpp"
#include "cli/common/outputs.hpp"
#include "engine/job/thread_limit.hpp"

namespace hadal::detail {
namespace {

// The heaps are bounded apart from the threads, so a thread adds only a few batches of points to them.
constexpr std::int64_t heap_bytes_per_thread = 2 << 20;

tbb::global_control allow_threads(int threads) {
  return {tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(threads)};
}

}  // namespace

void run_within_thread_limits(const std::function<void()>& command) {
  fit_heaps_in_address_space();
  const int processors = tbb::info::default_concurrency();
  const int threads = startable_threads(processors, heap_bytes_per_thread);
  if (threads == processors) return command();
  const tbb::global_control control = allow_threads(threads);
  command();
}

void run_on_threads(std::optional<int> threads, const std::function<void()>& work) {
  if (!threads) return work();
  const int startable = startable_threads(*threads, heap_bytes_per_thread);
  if (startable < *threads) {
    warn(fmt::format("using {} of {} threads, as the limits on processes or address space leave no room for more",
                     startable, *threads));
  }
  // The arena bounds the threads; the control allows more of them than there are processors.
  const tbb::global_control control = allow_threads(startable);
  tbb::task_arena(startable).execute(work);
}

}  // namespace hadal::detail
