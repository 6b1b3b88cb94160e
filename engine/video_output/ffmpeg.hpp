#pragma once

#include <filesystem>
#include <functional>
#include <stop_token>
#include <string>

#include "engine/image_files/image.hpp"

// ffmpeg is started without a shell, and is never given a name that a user chose.
// Failures are JobErrors with its own last words.

namespace hadal::detail {

struct Encoding {
  std::string container;  // "mp4", "mkv" or "webm".
  int width = 0;
  int height = 0;
  double fps = 0;
  int crf = 0;
};

// An MP4 file's bytes, with the codec that the container wants. It begins with a key frame, so parts can be joined.
std::string encode_part(const Encoding& encoding, std::int64_t frames, const std::function<Image(std::int64_t)>& frame,
                        const std::stop_token& stop);

// Joins the parts that the list, a file in that folder, names, without encoding them again. Gives the new file.
// The comment is one word.
std::filesystem::path join_parts(const Encoding& encoding, const std::filesystem::path& folder, const std::string& list,
                                 const std::string& comment, const std::stop_token& stop);

}  // namespace hadal::detail
