#pragma once

#include <cstdint>

namespace hadal::detail {

// The address space that glibc reserves for each of its heaps. Left to itself, it gives each thread one.
inline constexpr std::int64_t reserved_heap_bytes = 64 << 20;

// How many of the wanted threads an arena can have, the caller's included. oneTBB ends the process if it cannot start
// one, so this tries first. Beside its stack, each is taken to need `heap_bytes` of address space.
int startable_threads(int wanted, std::int64_t heap_bytes);

}  // namespace hadal::detail
