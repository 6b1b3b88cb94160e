#pragma once

#include <cstdint>
#include <string>

#include "engine/scene/settings.hpp"

namespace hadal {

// Nine tenths of the least of the machine's memory, its cgroups' limits and the process's own, in bytes.
std::int64_t default_memory();

// Reads a number of bytes, with K, M, G or T for powers of 1024. Throws InputError.
std::int64_t read_memory_size(const Setting& setting);

std::string memory_text(std::int64_t bytes);

}  // namespace hadal
