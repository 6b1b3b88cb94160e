#pragma once

#include <filesystem>
#include <optional>
#include <stop_token>
#include <string>

#include "engine/video_output/soundtrack.hpp"

// These make a finished video file without encoding its frames again. Failures are JobErrors.

namespace hadal::detail {

// What a video file holds beside its frames.
struct Wrapping {
  std::string container;
  std::string comment;  // One word.
  std::optional<Soundtrack> track{};
  SoundSpan span{};

  // Of the file that the functions below make in their folder.
  [[nodiscard]] std::string file_name() const { return "whole." + container; }
};

// Joins the parts that the list, a file in that folder, names. Gives the new file.
std::filesystem::path join_parts(const std::filesystem::path& folder, const std::string& list, const Wrapping& wrapping,
                                 const std::stop_token& stop);

// Takes the frames from a finished video instead.
std::filesystem::path rewrap_video(const std::filesystem::path& folder, const std::filesystem::path& video,
                                   const Wrapping& wrapping, const std::stop_token& stop);

}  // namespace hadal::detail
