#pragma once

#include <functional>
#include <stop_token>
#include <string>

#include "engine/scene/scene.hpp"
#include "engine/video/frame.hpp"

namespace hadal::detail {

// How a video file's frames are compressed.
struct Encoding {
  std::string container;  // "mp4", "mkv" or "webm".
  int width = 0;
  int height = 0;
  double fps = 0;
  VideoCodec codec = VideoCodec::h264;
  int bits = 8;
  EncoderEffort effort = EncoderEffort::fast;
  int crf = 0;

  [[nodiscard]] PixelFormat format() const { return bits == 8 ? PixelFormat::yuv8 : PixelFormat::yuv10; }
  // All of it that is not in the scene, for the video's identity.
  [[nodiscard]] std::string text() const;
  // What ffmpeg holds at its peak.
  [[nodiscard]] std::int64_t bytes() const;
};

// The effort that gives the flags which that release had no choice of.
EncoderEffort effort_of_release_1_0(VideoCodec codec);

// Fills in the defaults. Throws InputError, which names the file, if the settings do not go together.
Encoding choose_encoding(const std::string& path, const std::string& container, const VideoFileSettings& settings,
                         const ImageSettings& size, double fps);

// An MP4 file's bytes. It begins with a key frame, so parts can be joined. Throws JobError.
std::string encode_part(const Encoding& encoding, std::int64_t frames, const std::function<Frame(std::int64_t)>& frame,
                        const std::stop_token& stop);

}  // namespace hadal::detail
