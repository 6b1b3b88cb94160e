#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "engine/scene/scene.hpp"
#include "engine/video/stretch_easing.hpp"

namespace hadal::detail {

// Depth is log2 of the zoom, so that a double holds it at any zoom.
double depth_of(const Decimal& zoom);
// To 15 digits.
Decimal zoom_at(double depth);
// For people: "1.25e100".
std::string short_zoom(double depth, int digits = 3);

// A centre that the video zooms about, and the depths at which it does.
struct Place {
  Decimal re;
  Decimal im;
  double shallowest = 0;
  double deepest = 0;

  // False for one that the camera only pans away from.
  [[nodiscard]] bool is_visited() const { return shallowest <= deepest; }
};

// Where the camera is at one time. It goes on to the next stop from there.
struct Stop {
  double time = 0;
  Ease ease = Ease::in_out;  // Of the way here.
  std::size_t place = 0;
  Decimal zoom;
  double depth = 0;
  double rotation = 0;
  double offset = 0;
  std::optional<CameraStretch> stretch{};  // Until a keyframe gives one, the script's easing does.
};

// A scene's video with every default filled in.
struct Script {
  double fps = 0;
  std::int64_t frames = 0;
  std::vector<Place> places;
  std::vector<Stop> stops;  // At least two, in the order of their times.
  StretchEasing easing;
  double rotation = 0;  // The scene's.
  bool flip = false;
  double shutter = 0;  // Degrees.
  bool show_zoom = false;

  [[nodiscard]] double seconds() const { return static_cast<double>(frames) / fps; }
  [[nodiscard]] bool cycles_palette() const;
  // Whether it may, wherever the easing's steps lie.
  [[nodiscard]] bool changes_stretch() const;
};

// Throws InputError if the keyframes are out of order, or the frames too many.
Script make_script(const Scene& scene);

// Gives the video the length of its soundtrack, unless it has `seconds` or the time of a keyframe after the start. Says
// whether it did. The length is rounded to frames, so that the same track in another format gives the same video.
bool take_track_length(VideoSettings& video, const std::function<double()>& track_seconds);

// One frame's camera, without the long numbers.
struct Pose {
  std::size_t way = 0;  // It is between this stop and the next.
  double depth = 0;
  double rotation = 0;
  double offset = 0;
  std::size_t place = 0;  // Of the deeper of the two stops.
  // How far that place is from the middle of the picture, as a share of how far it is at the other stop.
  double off_centre = 0;
  CameraStretch stretch{};

  [[nodiscard]] bool is_centred() const { return off_centre == 0; }
};

Pose pose_at_time(const Script& script, double time);
inline Pose pose_at(const Script& script, std::int64_t frame) {
  return pose_at_time(script, static_cast<double>(frame) / script.fps);
}
// The stretch of the first frame that zooms about the place at this depth, or at the nearest depth to it.
CameraStretch stretch_at(const Script& script, std::size_t place, double depth);
// How far apart a way's two places are at its shallower stop, in heights of the picture.
double heights_apart(const Script& script, std::size_t way);
View view_of(const Script& script, const Pose& pose);

}  // namespace hadal::detail
