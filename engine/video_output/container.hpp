#pragma once

#include <filesystem>

namespace hadal::detail {

// Whether an MP4, Matroska or WebM file of ffmpeg's is as long as its own headers say.
bool is_whole_video(const std::filesystem::path& path);

}  // namespace hadal::detail
