#pragma once

#include <optional>

#include "engine/video/frame.hpp"
#include "engine/video/reprojection.hpp"
#include "engine/video/zoom_label.hpp"

namespace hadal::detail {

// How a video's frames are made.
struct FrameMethod {
  bool exact = false;  // Each is iterated on its own. Otherwise those whose centre stands still are reprojected.
  bool draft = false;  // They are small and have one sample, but keep the colours of the full size.
  PixelFormat format = PixelFormat::rgb8;

  // From the scene's.
  [[nodiscard]] ImageSettings size_of_frames(const ImageSettings& image) const;
};

// An estimate of the processor seconds that a point takes.
double point_cost(const VideoPlan& video, std::size_t place, double depth);

// Makes a video's frames, fastest when they are asked for in order. A frame's bytes depend on the video alone.
class FrameRenderer {
 public:
  FrameRenderer(const VideoPlan& video, FrameMethod method);

  // Throws Cancelled, or JobError if a reference orbit does not fit in the job's memory.
  Frame frame(std::int64_t number, const Job& job);

  // An estimate of the processor seconds that a frame takes after the one before it.
  [[nodiscard]] double cost(std::int64_t number) const;
  // And of what a frame takes more when it is the first.
  [[nodiscard]] double starting_cost(std::int64_t number) const;

  [[nodiscard]] const VideoStats& stats() const { return stats_; }

  // What a renderer holds at its peak.
  static std::int64_t bytes(const ZoomPath& path, FrameMethod method);

 private:
  // None for a frame that is iterated on its own.
  [[nodiscard]] std::vector<MapReading> readings_of(std::int64_t frame) const;
  [[nodiscard]] double ring_cost(const Pose& pose) const;

  const VideoPlan& video_;
  FrameMethod method_;
  ImageSettings size_;
  double rings_held_;
  MapSchedule schedule_;
  FrameEncoder encoder_;
  std::optional<ZoomLabel> label_;
  std::optional<Reprojection> reprojection_;
  VideoStats stats_;
};

}  // namespace hadal::detail
