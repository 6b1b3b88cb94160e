#pragma once

#include <optional>

#include "engine/video/reprojection.hpp"

namespace hadal::detail {

// An estimate of the processor seconds that a point takes.
double point_cost(const VideoPlan& video, std::size_t place, double depth);

// Makes a video's frames, fastest when they are asked for in order. A frame's bytes depend on the video alone.
class FrameRenderer {
 public:
  // Frames whose centre stands still are reprojected, unless all are to be `exact`: iterated on their own.
  FrameRenderer(const VideoPlan& video, bool exact) : video_(video), exact_(exact) {}

  // Throws Cancelled, or JobError if a reference orbit does not fit in the job's memory.
  Image frame(std::int64_t number, const Job& job);

  // An estimate of the processor seconds that a frame takes after the one before it.
  [[nodiscard]] double cost(std::int64_t number) const;
  // And of what a frame takes more when it is the first.
  [[nodiscard]] double starting_cost(std::int64_t number) const;

  [[nodiscard]] const VideoStats& stats() const { return stats_; }

  // What a renderer holds at its peak.
  static std::int64_t bytes(const ZoomPath& path, bool exact);

 private:
  [[nodiscard]] bool reprojects(const Pose& pose) const { return !exact_ && pose.is_centred(); }
  [[nodiscard]] int exact_samples() const;
  [[nodiscard]] Image exact_frame(std::int64_t number, const Job& job) const;
  [[nodiscard]] double ring_cost(const Pose& pose) const;

  const VideoPlan& video_;
  bool exact_;
  std::optional<Reprojection> reprojection_;
  std::optional<ExponentialMap> map_;
  VideoStats stats_;
};

}  // namespace hadal::detail
