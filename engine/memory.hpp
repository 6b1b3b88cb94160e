#pragma once

#include <cstdint>
#include <string>

namespace hadal::detail {

// Nine tenths of the least of the machine's memory, its cgroups' limits and the process's own, in bytes.
std::int64_t default_memory();

// Such as "1.5 GB".
std::string memory_text(std::int64_t bytes);

}  // namespace hadal::detail
