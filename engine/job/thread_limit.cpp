#include "engine/job/thread_limit.hpp"

#include <pthread.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <mutex>
#include <vector>

#include "engine/job/memory.hpp"

namespace hadal::detail {
namespace {

// Threads get at most this part of the free address space. The rest is the work's.
constexpr std::int64_t address_space_parts = 4;

void* pass_through(void* mutex) {
  const std::lock_guard lock(*static_cast<std::mutex*>(mutex));
  return nullptr;
}

// Starts up to so many threads at once, and ends them. No one limit tells: the user's processes and the cgroup's count,
// and so does the kernel's promise of memory. A std::thread cannot be given oneTBB's size of stack.
int try_threads(int wanted, std::size_t stack_bytes) {
  std::vector<pthread_t> started;
  started.reserve(static_cast<std::size_t>(wanted));
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  std::mutex mutex;
  {
    const std::lock_guard lock(mutex);
    pthread_t thread{};
    while (std::ssize(started) < wanted && pthread_create(&thread, &attributes, pass_through, &mutex) == 0)
      started.push_back(thread);
  }
  for (const pthread_t thread : started) pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  return static_cast<int>(started.size());
}

}  // namespace

int startable_threads(int wanted, std::int64_t heap_bytes) {
  const std::size_t stack_bytes = tbb::global_control::active_value(tbb::global_control::thread_stack_size);
  const std::int64_t room =
      free_address_space() / address_space_parts / (static_cast<std::int64_t>(stack_bytes) + heap_bytes);
  const int workers = static_cast<int>(std::min<std::int64_t>(wanted - 1, room));
  const int started = try_threads(workers, stack_bytes);
  // At a limit, half is left for other threads and for ffmpeg.
  return 1 + (started == workers ? workers : started / 2);
}

}  // namespace hadal::detail
