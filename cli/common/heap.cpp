#include "cli/common/heap.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace hadal::detail {

void keep_heap_warm([[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  constexpr int threads_per_arena = 8;
  mallopt(M_MMAP_THRESHOLD, 8 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 64 * megabyte);
  mallopt(M_ARENA_MAX, 1 + threads / threads_per_arena);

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

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace hadal::detail
