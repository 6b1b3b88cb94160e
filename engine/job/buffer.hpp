#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>
#include <vector>

namespace hadal::detail {

// Leaves new elements unwritten and asks for huge pages: otherwise zeroing and page faults cost a fast render more
// than its iterations do.
template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignment(count));
#ifdef MADV_HUGEPAGE
    if (count * sizeof(T) >= huge_page) madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t count) { ::operator delete(memory, alignment(count)); }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(const BufferAllocator&, const BufferAllocator&) = default;

 private:
  static constexpr std::size_t huge_page = std::size_t{2} << 20;
  static constexpr std::size_t cache_line = 64;

  static std::align_val_t alignment(std::size_t count) {
    return std::align_val_t{count * sizeof(T) >= huge_page ? huge_page : cache_line};
  }
};

// A vector for large arrays of plain values. Buffer<T>(n) holds n indeterminate values.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace hadal::detail
