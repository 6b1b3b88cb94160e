#include "engine/video/map_schedule.hpp"

#include <algorithm>
#include <cmath>

namespace hadal::detail {
namespace {

// Of stretch, from one anchor to the next. It leaves room for half an exposure at the fastest change.
constexpr double anchor_doublings = 0.4;
// A new map has the points of about two frames that are iterated on their own, and reading two maps takes time too.
constexpr std::int64_t least_frames_per_map = 4;

}  // namespace

// Anchors stand where a change begins or ends, at each stop within one, and wherever it has gone far enough.
MapSchedule::MapSchedule(const Script& script, const ImageSettings& size) : script_(script), size_(size) {
  Pose pose = pose_at(script, 0);
  anchors_.push_back({0, pose.stretch, 0});
  if (!script.changes_stretch()) return;
  bool was_changing = false;
  for (std::int64_t frame = 0; frame + 1 < script.frames; ++frame) {
    const Pose next = pose_at(script, frame + 1);
    const bool changes = next.stretch != pose.stretch;
    if (changes != was_changing || (changes && next.way != pose.way) ||
        Restretch(next.stretch, anchors_.back().stretch).doublings() > anchor_doublings) {
      add_anchor(frame, pose.stretch);
    }
    was_changing = changes;
    pose = next;
  }
  add_anchor(script.frames - 1, pose.stretch);
}

void MapSchedule::add_anchor(std::int64_t frame, const CameraStretch& stretch) {
  const Anchor last = anchors_.back();
  if (frame > last.frame) anchors_.push_back({frame, stretch, stretch == last.stretch ? last.map : 1 - last.map});
}

std::pair<MapSchedule::Anchor, MapSchedule::Anchor> MapSchedule::anchors_about(std::int64_t frame) const {
  const auto next = std::ranges::upper_bound(anchors_, frame, {}, &Anchor::frame);
  return {next[-1], next == anchors_.end() ? next[-1] : *next};
}

std::vector<MapReading> MapSchedule::readings(std::int64_t frame) const {
  const Pose pose = pose_at(script_, frame);
  if (!pose.is_centred()) return {};
  const auto [before, after] = anchors_about(frame);
  const Exposure exposure = exposure_of(script_, frame);
  const bool fades = before.stretch != after.stretch;
  if (!fades && pose.stretch == before.stretch && exposure.stretching == 0)
    return {{pose, before.map, before.stretch, 1, exposure}};
  if (fades && after.frame - before.frame < least_frames_per_map) return {};

  const double behind = Restretch(pose.stretch, before.stretch).doublings();
  const double ahead = Restretch(pose.stretch, after.stretch).doublings();
  const double faded = !fades || pose.stretch == before.stretch ? 0 : behind / (behind + ahead);
  const int instants = std::max(blur_instants(script_, frame, size_), 1);
  std::vector<MapReading> readings;
  for (const auto& [anchor, weight] : {std::pair{before, 1 - faded}, {after, faded}}) {
    for (int i = 0; i < instants && weight > 0; ++i) {
      Pose seen = pose_at_time(script_, exposure.instant(i, instants));
      if (Restretch(seen.stretch, anchor.stretch).doublings() > most_doublings) return {};
      seen.place = pose.place;
      seen.offset = pose.offset;
      readings.push_back({seen, anchor.map, anchor.stretch, weight / instants});
    }
  }
  return readings;
}

double MapSchedule::maps_per_frame(std::int64_t frame) const {
  const auto [before, after] = anchors_about(frame);
  return before.stretch == after.stretch ? 0 : 1 / static_cast<double>(after.frame - before.frame);
}

}  // namespace hadal::detail
