#include "cli/common/heap.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "engine/job/memory.hpp"
#include "engine/job/thread_limit.hpp"

namespace hadal::detail {
namespace {

// Those that fit in an eighth of the address space.
[[maybe_unused]] std::int64_t most_heaps() { return 1 + address_space_limit() / 8 / reserved_heap_bytes; }

}  // namespace

void keep_heap_warm([[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  constexpr int threads_per_arena = 8;
  mallopt(M_MMAP_THRESHOLD, 8 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 64 * megabyte);
  mallopt(M_ARENA_MAX, static_cast<int>(std::min<std::int64_t>(1 + threads / threads_per_arena, most_heaps())));

  // The heap grows once, by pages that cost nothing until they are touched.
  char* const old_end = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, 48 * megabyte);
  void* volatile block = std::malloc(megabyte);
  std::free(block);
  mallopt(M_TOP_PAD, megabyte);
  madvise(old_end, static_cast<std::size_t>(static_cast<char*>(sbrk(0)) - old_end), MADV_HUGEPAGE);
#endif
}

void keep_heap_small() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
}

void fit_heaps_in_address_space() {
#ifdef __GLIBC__
  constexpr int heaps_per_processor = 8;  // glibc's own bound.
  const std::int64_t heaps = most_heaps();
  if (heaps < INT_MAX && heaps < heaps_per_processor * sysconf(_SC_NPROCESSORS_ONLN))
    mallopt(M_ARENA_MAX, static_cast<int>(heaps));
#endif
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace hadal::detail
