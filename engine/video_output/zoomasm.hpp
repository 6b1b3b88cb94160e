#pragma once

#include <string>

#include "engine/image_files/exr.hpp"
#include "engine/video/video_plan.hpp"

// Rings of the exponential map as keyframes for zoomasm, laid out as Kalles Fraktaler's. Keyframe 0 is the innermost.

namespace hadal::detail {

// Throws InputError if the video has more than one centre or stretch.
std::int64_t count_zoomasm_keyframes(const ZoomPath& path);

// Of the zoom that Kalles Fraktaler would give the keyframe.
double zoomasm_depth(const ZoomPath& path, std::int64_t index);
std::string zoomasm_name(const ZoomPath& path, std::int64_t index);

// Which way round the columns go. Kalles Fraktaler's go clockwise in the picture, whichever way its imaginary axis
// points. Release 1.0.0's went anticlockwise in the plane, which is the same only with `flip`.
enum class ZoomasmColumns { clockwise_in_picture, anticlockwise_in_plane };

// The method for the folder's recipe. Two keyframes of a scene fit together if it is the same for both.
std::string zoomasm_method(const ZoomPath& path, ZoomasmColumns columns = ZoomasmColumns::clockwise_in_picture);

// An EXR file, with these attributes beside the usual ones.
std::string zoomasm_keyframe(const VideoPlan& video, std::int64_t index, ExrAttributes attributes, const Job& job,
                             ZoomasmColumns columns = ZoomasmColumns::clockwise_in_picture);

// What making one holds at its peak.
std::int64_t zoomasm_bytes(const ZoomPath& path);

}  // namespace hadal::detail
