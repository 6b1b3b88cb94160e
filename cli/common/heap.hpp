#pragma once

// Tunes the C library's allocator, for the whole process. Call one of the first two once, before the work's threads
// start.

namespace hadal::detail {

// Keeps freed blocks for the next band, on huge pages: page faults would otherwise cost a fast render more than its
// iterations do.
void keep_heap_warm(int threads);

// For a server. Left to itself, glibc learns to keep even freed pictures.
void keep_heap_small();

// Under `ulimit -v`, has the threads share so few heaps that those leave the address space to the work.
void fit_heaps_in_address_space();

// glibc would keep what a job has freed, in an arena for each thread.
void return_free_memory();

}  // namespace hadal::detail
