#pragma once

#include <cstdint>

#include "engine/scene/settings.hpp"

namespace hadal::detail {

// Makes the C library keep freed blocks for the next band, on huge pages: page faults would otherwise cost a fast
// render more than its iterations do. Call it once, before the work's threads have started.
void keep_heap_warm(int threads);

// Reads a number of bytes, with K, M, G or T for powers of 1024. Throws InputError.
std::int64_t read_memory_size(const Setting& setting);

// The bytes that an image needs at `each` a pixel. Throws JobError if that is more than `memory`.
std::int64_t pixel_memory(const ImageSettings& image, std::int64_t each, std::int64_t memory);

// Throws JobError if one band of the image needs more than `memory`.
void check_band_memory(const ImageSettings& image, std::int64_t needed, std::int64_t memory);

}  // namespace hadal::detail
