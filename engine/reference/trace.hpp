#pragma once

#include <string>
#include <string_view>

#include "engine/job.hpp"
#include "engine/reference/leaves.hpp"

namespace hadal::detail {

// The orbit of a view's centre. This is the slow part of a reference, and other views can share it.
struct Trace {
  Viewport viewport;
  Orbit orbit{};
  std::deque<Leaf> leaves{};
  OrbitPoint end{};
  Ending ending = Ending::unfinished;
  WideReal nucleus_distance{};  // From the centre; zero for another ending.
  std::int64_t resumed = 0;     // Iterations that came from the cache.
  double seconds = 0;
};

// Throws Cancelled, or JobError if it outgrows the job's memory.
Trace make_trace(const Viewport& viewport, const Escape& escape, std::int64_t limit, const Job& job);

// For another process of the same program, which has the viewport.
std::string trace_bytes(const Trace& trace);
Trace trace_from_bytes(const std::string& bytes, const Viewport& viewport);

}  // namespace hadal::detail
