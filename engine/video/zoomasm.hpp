#pragma once

#include <string>

#include "engine/image/exr.hpp"
#include "engine/video/exponential_map.hpp"

// Rings of the exponential map as keyframes for zoomasm, laid out as Kalles Fraktaler's. Keyframe 0 is the innermost.

namespace hadal::detail {

// Throws InputError if the video has more than one centre.
std::int64_t count_zoomasm_keyframes(const Stage& stage);

// Of the zoom that Kalles Fraktaler would give the keyframe.
double zoomasm_depth(const Stage& stage, std::int64_t index);
std::string zoomasm_name(const Stage& stage, std::int64_t index);

// An EXR file, with these attributes beside the usual ones.
std::string zoomasm_keyframe(const Film& film, std::int64_t index, ExrAttributes attributes, const Job& job);

// What making one holds at its peak.
std::int64_t zoomasm_bytes(const Stage& stage);

}  // namespace hadal::detail
