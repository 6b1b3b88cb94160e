#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "precision/decimal.hpp"

namespace hadal::detail {

// Whether the way to a keyframe starts slowly, ends slowly, or both.
enum class Ease { none, in, out, in_out };

// What is left out stays as it was.
struct Keyframe {
  std::string origin;          // Where an error points.
  std::optional<double> time;  // Seconds.
  double hold = 0;             // Seconds for which the picture then stands still.
  Ease ease = Ease::in_out;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  std::optional<double> rotation;  // Degrees.
  std::optional<double> offset;    // Turns of the palette, added to the scene's.
  std::optional<double> stretch;
  std::optional<double> stretch_angle;  // Degrees, in the picture at this keyframe's rotation.

  [[nodiscard]] bool sets_stretch() const { return stretch || stretch_angle; }
};

enum class VideoCodec : std::uint8_t { h264, h265, av1, vp9 };
// How hard the encoder works to save bits.
enum class EncoderEffort : std::uint8_t { fastest, fast, medium, slow, slowest };

// In the order of those.
inline constexpr auto codec_names = std::to_array<std::string_view>({"h264", "h265", "av1", "vp9"});
inline constexpr auto effort_names = std::to_array<std::string_view>({"fastest", "fast", "medium", "slow", "slowest"});

// How finished frames are stored. Nothing here changes what they show.
struct VideoFileSettings {
  std::optional<VideoCodec> codec{};
  std::optional<int> bits{};  // For each channel: 8 or 10.
  std::optional<EncoderEffort> effort{};
  std::optional<int> crf{};
  std::optional<std::string> audio{};  // The name of the soundtrack's file, from the folder of the scene's.

  bool operator==(const VideoFileSettings&) const = default;
};

struct VideoSettings {
  std::optional<double> fps;
  std::optional<double> seconds;
  std::optional<double> doublings_per_second;
  std::optional<Decimal> start_zoom;
  std::optional<double> shutter;  // Degrees, of which 360 are the time from one frame to the next.
  std::optional<bool> show_zoom;
  VideoFileSettings file;
  std::vector<Keyframe> keyframes;

  [[nodiscard]] bool empty() const {
    return !fps && !seconds && !doublings_per_second && !start_zoom && !shutter && !show_zoom &&
           file == VideoFileSettings{} && keyframes.empty();
  }
};

}  // namespace hadal::detail
