#pragma once

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <optional>

namespace hadal::detail {

// Does the work on so many threads, or on one for each processor.
template <class Work>
void run_on_threads(std::optional<int> threads, const Work& work) {
  if (!threads) return work();
  // The arena bounds the threads; the control allows more of them than there are processors.
  const tbb::global_control control(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(*threads));
  tbb::task_arena(*threads).execute(work);
}

}  // namespace hadal::detail
