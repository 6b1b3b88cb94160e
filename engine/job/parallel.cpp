#include "engine/job/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include "hadal/errors.hpp"

namespace hadal::detail {

int thread_count() { return tbb::this_task_arena::max_concurrency(); }

void parallel_each(std::size_t count, const std::function<void(std::size_t)>& work) {
  tbb::parallel_for(std::size_t{0}, count, work, tbb::simple_partitioner());
  // oneTBB cuts an inner loop short without a word.
  throw_if_abandoned();
}

void parallel_rows(std::size_t pixels, std::size_t width, const std::function<void(std::size_t)>& work) {
  constexpr std::size_t task_pixels = 1 << 14;  // About 0.1 ms of work, against a microsecond for a task.
  if (pixels == 0) return;
  const std::size_t step = (task_pixels / width + 1) * width;
  parallel_each((pixels + step - 1) / step, [&](std::size_t task) {
    for (std::size_t start = task * step; start < std::min(pixels, (task + 1) * step); start += width) work(start);
  });
}

void throw_if_abandoned() {
  if (tbb::is_current_task_group_canceling()) throw Cancelled();
}

}  // namespace hadal::detail
