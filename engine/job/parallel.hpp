#pragma once

#include <cstddef>
#include <functional>

namespace hadal::detail {

// The threads of the caller's oneTBB arena.
int thread_count();

// Calls work(0) to work(count - 1) on those threads. Calls may be nested. It returns only if all of them ran.
void parallel_each(std::size_t count, const std::function<void(std::size_t)>& work);

// Calls work(first pixel) for each row of a picture in the same way.
void parallel_rows(std::size_t pixels, std::size_t width, const std::function<void(std::size_t)>& work);

// Throws Cancelled if other work of an enclosing parallel call has thrown. That first exception is the one which the
// outermost caller gets.
void throw_if_abandoned();

}  // namespace hadal::detail
