#pragma once

#include <string>

#include "engine/image_files/exr.hpp"

// Whether an image that hadal wrote still has its bytes. Checksums tell, so no pixel is decoded.

namespace hadal::detail {

enum class Soundness { sound, damaged, not_ours };

// An image is `not_ours` unless its start names hadal, or is zeros, or is cut off, which is what a power cut leaves.
// Throws InputError if the file cannot be read.
Soundness soundness_of_png(const std::string& path);
// An EXR without a checksum, as release 1.0.0 wrote them, is decoded.
Soundness soundness_of_exr(const std::string& path);

// EXR has no checksum of its own. An attribute holds a place for one, which is filled in when the file is encoded.
void reserve_exr_checksum(ExrAttributes& attributes);
void fill_exr_checksum(std::string& bytes);

}  // namespace hadal::detail
