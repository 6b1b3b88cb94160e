#pragma once

#include <cstdint>
#include <string>

#include "hadal/errors.hpp"

namespace hadal::detail {

// Nine tenths of the least of the machine's memory, its cgroups' limits and the process's own, in bytes.
std::int64_t default_memory();

struct MemoryError : JobError {
  using JobError::JobError;
};

// Throws MemoryError if more bytes are needed than the limit. `what` is, say, "a video of 1920x1080".
void require_memory(const std::string& what, std::int64_t needed, std::int64_t limit);

}  // namespace hadal::detail
