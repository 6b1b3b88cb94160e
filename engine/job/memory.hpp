#pragma once

#include <cstdint>
#include <istream>
#include <string>

#include "hadal/errors.hpp"

namespace hadal::detail {

// Nine tenths of the least of the machine's memory, its cgroups' limits and the process's own, in bytes.
std::int64_t default_memory();

// The least limit of the cgroups that a process's /proc file lists, under the folder where they are mounted. Above
// memory.high a process is not killed, but slowed until it hardly moves.
std::int64_t cgroup_limit(std::istream& groups, const std::string& mount);

// What `ulimit -v` allows, in bytes, and what is left of that. Without a limit, both are the greatest number.
std::int64_t address_space_limit();
std::int64_t free_address_space();

struct MemoryError : JobError {
  using JobError::JobError;
};

// Throws MemoryError if more bytes are needed than the limit. `what` is, say, "a video of 1920x1080".
void require_memory(const std::string& what, std::int64_t needed, std::int64_t limit);

}  // namespace hadal::detail
