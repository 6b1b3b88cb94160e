#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// A part of a video file is an MP4 file of ffmpeg's, and then a label: a "free" box, which players pass over, with the
// video's fingerprint and a checksum. docs/video.md has the format.

namespace hadal::detail {

// The checksum covers the name of the part's file too, which says what frames it holds.
std::string labelled_part(std::string mp4, std::string_view name, std::string_view fingerprint);

struct PartCheck {
  bool is_sound = false;
  // Empty for a part of release 1.0.0. That has no label, so only its structure is checked.
  std::string fingerprint;
};

// Throws InputError if the file cannot be read.
PartCheck check_part(const std::filesystem::path& path);

}  // namespace hadal::detail
