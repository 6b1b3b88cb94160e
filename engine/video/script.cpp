#include "engine/video/script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <unordered_map>

#include "hadal/errors.hpp"
#include "precision/big_float.hpp"
#include "precision/decimal_hash.hpp"

namespace hadal::detail {
namespace {

constexpr double default_fps = 60;
constexpr double default_doublings_per_second = 1;
constexpr double shortest_untimed_seconds = 2;
constexpr double ease_seconds = 2;
constexpr std::int64_t most_frames = 10'000'000;
// A place comes to the middle within so many doublings, and stays there for the rest of the way.
constexpr double pan_doublings = 6;
// In picture heights a second. Rather than pan faster, the camera zooms out until it sees both places.
constexpr double fastest_pan = 2;

// The zoom that shows the whole set about the scene's centre.
Decimal zoom_of_whole_set(const Scene& scene) {
  const Complex centre{to_floatexp(scene.view.re).plain(), to_floatexp(scene.view.im).plain()};
  const double aspect = static_cast<double>(scene.image.width) / scene.image.height;
  double half_height = 0;
  for (const Complex corner : scene.iteration.formula.whole_set_outline()) {
    const Complex seen = (corner - centre) * turned_by(-scene.view.rotation);
    half_height = std::max({half_height, std::abs(seen.re) / aspect, std::abs(seen.im)});
  }
  return Decimal(std::max<std::int64_t>(std::llround(2e6 / half_height), 1), -6);
}

// The way from one place to another as a picture with this stretch shows it, at the rotation of the scene.
double log2_distance(const Place& a, const Place& b, const CameraStretch& stretch, double rotation) {
  const ComplexExp way = to_complex(to_floatexp(b.re - a.re), to_floatexp(b.im - a.im));
  if (stretch.factor == 1) return log2_abs(way);
  const Complex seen = Restretch({}, stretch)(way.mantissa() * turned_by(-rotation));
  return log2_abs(ComplexExp(seen, way.exponent()));
}

// The script without its stops and its times.
Script script_of_view(const Scene& scene) {
  const View& view = scene.view;
  Script script;
  script.easing =
      make_easing({view.stretch, view.stretch_angle}, depth_of(zoom_of_whole_set(scene)), depth_of(view.zoom));
  script.rotation = view.rotation;
  script.flip = view.flip;
  return script;
}

CameraStretch stretch_of(const Script& script, const Stop& stop) {
  return stop.stretch ? *stop.stretch : script.easing.at(stop.depth);
}

// A keyframe with every default filled in. Its stop has no place yet.
struct FullKeyframe {
  Stop stop;
  Place centre;
  double hold;

  [[nodiscard]] double end() const { return stop.time + hold; }
};

// The least of the two depths and that at which the two centres are half the picture's height apart.
// It zooms out beyond the whole set only as far as it would without a stretch.
double top_between(const Script& script, const FullKeyframe& a, const FullKeyframe& b) {
  const Stop& shallow = a.stop.depth <= b.stop.depth ? a.stop : b.stop;
  if (a.centre.re == b.centre.re && a.centre.im == b.centre.im) return shallow.depth;
  const auto top_with = [&](const CameraStretch& stretch) {
    return std::max(1 - log2_distance(a.centre, b.centre, stretch, script.rotation), -19.0);
  };
  const CameraStretch stretch = stretch_of(script, shallow);
  const double top = top_with(stretch);
  if (stretch.factor == 1) return std::min(shallow.depth, top);
  return std::min(shallow.depth, std::max(top, std::min(top_with({}), script.easing.first_depth)));
}

// Still at the time of the one before.
FullKeyframe filled_in(const Script& script, const FullKeyframe& last, const Keyframe& keyframe) {
  const Stop& from = last.stop;
  FullKeyframe full{{from.time, keyframe.ease, 0, keyframe.zoom.value_or(from.zoom),
                     keyframe.zoom ? depth_of(*keyframe.zoom) : from.depth, keyframe.rotation.value_or(from.rotation),
                     keyframe.offset.value_or(from.offset), from.stretch},
                    {keyframe.re.value_or(last.centre.re), keyframe.im.value_or(last.centre.im)},
                    keyframe.hold};
  if (!keyframe.sets_stretch()) return full;
  CameraStretch stretch = from.stretch.value_or(script.easing.full);
  if (keyframe.stretch) stretch.factor = *keyframe.stretch;
  if (keyframe.stretch_angle) stretch.degrees = *keyframe.stretch_angle + (full.stop.rotation - script.rotation);
  full.stop.stretch = stretch;
  return full;
}

// The first is the start. This does no more than the times need, so that a long script's faults are found soon.
std::vector<FullKeyframe> full_keyframes(const Scene& scene, const Script& script) {
  const double rate = scene.video.doublings_per_second.value_or(default_doublings_per_second);
  const Decimal zoom = scene.video.start_zoom.value_or(zoom_of_whole_set(scene));
  Keyframe end;
  end.zoom = scene.view.zoom;
  std::span keyframes = scene.video.keyframes.empty() ? std::span<const Keyframe>(&end, 1) : scene.video.keyframes;
  std::vector<FullKeyframe> filled;
  filled.reserve(keyframes.size() + 1);
  filled.push_back(
      {{0, Ease::none, 0, zoom, depth_of(zoom), scene.view.rotation, 0}, {scene.view.re, scene.view.im}, 0});
  if (keyframes.front().time == 0.0) {
    filled[0] = filled_in(script, filled[0], keyframes.front());
    filled[0].stop.ease = Ease::none;
    keyframes = keyframes.subspan(1);
  }
  for (const Keyframe& keyframe : keyframes) {
    const FullKeyframe& last = filled.back();
    FullKeyframe full = filled_in(script, last, keyframe);
    if (keyframe.time) {
      full.stop.time = *keyframe.time;
    } else {
      const double doublings = last.stop.depth + full.stop.depth - 2 * top_between(script, last, full);
      full.stop.time = last.end() + std::max(doublings / rate, shortest_untimed_seconds);
    }
    if (full.stop.time <= last.end()) {
      throw InputError(fmt::format("{}: this keyframe's time must be later than {} s, where the one before ends",
                                   keyframe.origin, last.end()));
    }
    filled.push_back(std::move(full));
  }
  return filled;
}

// Gathers the stops, and the places without repeats.
class ScriptWriter {
 public:
  // The times will be multiplied by `time_scale`.
  ScriptWriter(Script script, const std::vector<FullKeyframe>& filled, double time_scale)
      : time_scale_(time_scale), script_(std::move(script)) {
    known_.reserve(filled.size());
    stop_at(placed(filled[0]), filled[0].hold);
    for (std::size_t i = 1; i < filled.size(); ++i) add(filled[i], top_between(script_, filled[i - 1], filled[i]));
  }

  Script take() { return std::move(script_); }

 private:
  using Centre = std::pair<Decimal, Decimal>;
  struct CentreHash {
    std::size_t operator()(const Centre& centre) const {
      return hash_of(centre.first) * 1'000'003 + hash_of(centre.second);
    }
  };

  Stop placed(const FullKeyframe& full) {
    Stop stop = full.stop;
    stop.place = place_of(full.centre.re, full.centre.im);
    return stop;
  }

  void stop_at(Stop stop, double hold) {
    script_.stops.push_back(stop);
    stop.time += hold;
    if (hold > 0) script_.stops.push_back(stop);
  }

  void add(const FullKeyframe& full, double top) {
    const Stop last = script_.stops.back();
    Stop stop = placed(full);
    const double heights = std::exp2(std::min(last.depth, stop.depth) - top - 1);
    const double pan_spans = std::max(1.0, std::abs(stop.depth - last.depth) / pan_doublings);
    if (heights > std::max(1.0, fastest_pan * (stop.time - last.time) * time_scale_ / pan_spans))
      zoom_out_between(last, top, stop);
    stop_at(stop, full.hold);
  }

  std::size_t place_of(const Decimal& re, const Decimal& im) {
    const auto [known, added] = known_.try_emplace({re, im}, script_.places.size());
    if (added) script_.places.push_back({re, im, HUGE_VAL, -HUGE_VAL});
    return known->second;
  }

  // Puts a stop at that depth, halfway between the two, and eases the ways to it and from it.
  void zoom_out_between(const Stop& from, double depth, Stop& to) {
    const Place a = script_.places[from.place];
    const Place b = script_.places[to.place];
    const Decimal half(5, -1);
    const double share = (from.depth - depth) / (from.depth + to.depth - 2 * depth);
    script_.stops.push_back({std::lerp(from.time, to.time, share),
                             to.ease == Ease::in || to.ease == Ease::in_out ? Ease::in_out : Ease::out,
                             place_of((a.re + b.re) * half, (a.im + b.im) * half), zoom_at(depth), depth,
                             std::lerp(from.rotation, to.rotation, share), std::lerp(from.offset, to.offset, share)});
    if (from.stretch && to.stretch) script_.stops.back().stretch = stretch_between(*from.stretch, *to.stretch, share);
    to.ease = to.ease == Ease::out || to.ease == Ease::in_out ? Ease::in_out : Ease::in;
  }

  double time_scale_;
  Script script_;
  std::unordered_map<Centre, std::size_t, CentreHash> known_;
};

bool goes_deeper(const Stop& from, const Stop& to) { return to.depth >= from.depth; }

// Each place gets the depths of the ways that it anchors. One that anchors none keeps an empty range.
void measure_places(Script& script) {
  for (std::size_t way = 0; way + 1 < script.stops.size(); ++way) {
    const Stop& from = script.stops[way];
    const Stop& to = script.stops[way + 1];
    Place& place = script.places[goes_deeper(from, to) ? to.place : from.place];
    place.shallowest = std::min({place.shallowest, from.depth, to.depth});
    place.deepest = std::max({place.deepest, from.depth, to.depth});
  }
}

// The share of a way that is behind at this time. The speed is steady, but for ramps shaped like half a cosine.
double share_of_way(const Stop& from, const Stop& to, double time) {
  const double length = to.time - from.time;
  const double spent = time - from.time;
  if (spent >= length) return 1;
  const double ramp = std::min(ease_seconds, length / 2);
  const double first = to.ease == Ease::in || to.ease == Ease::in_out ? ramp : 0;
  const double last = to.ease == Ease::out || to.ease == Ease::in_out ? ramp : 0;
  const auto along_ramp = [ramp](double t) {
    return (t - std::sin(std::numbers::pi * t / ramp) * ramp / std::numbers::pi) / 2;
  };
  const double whole = length - (first + last) / 2;
  if (spent < first) return along_ramp(spent) / whole;
  if (length - spent < last) return 1 - along_ramp(length - spent) / whole;
  return (spent - first / 2) / whole;
}

CameraStretch stretch_on_way(const Script& script, const Stop& from, const Stop& to, double share) {
  if (!to.stretch) return script.easing.at(std::lerp(from.depth, to.depth, share));
  return stretch_between(stretch_of(script, from), *to.stretch, share);
}

// What is left of a pan, in the plane. It keeps its direction on the screen, while the stretch changes.
void add_rest_of_pan(const Script& script, const Pose& pose, const Stop& shallow, View& view) {
  const Place& other = script.places[shallow.place];
  const Decimal re = other.re - view.re;
  const Decimal im = other.im - view.im;
  const Decimal share(std::llround(pose.off_centre * std::exp2(shallow.depth - pose.depth) * 1e15), -15);
  Complex across{1, 0};
  Complex upward{0, 1};
  if (const CameraStretch first = stretch_of(script, shallow); first != pose.stretch) {
    const auto undone = [&](const CameraStretch& one) {
      return CameraStretch{1 / one.factor, one.degrees + script.rotation};
    };
    const Restretch in_plane(undone(first), undone(pose.stretch));
    across = in_plane(across);
    upward = in_plane(upward);
  }
  const auto decimal = [](double value) { return Decimal::parse(fmt::format("{}", value)).value_or(Decimal()); };
  view.re = view.re + (re * decimal(across.re) + im * decimal(upward.re)) * share;
  view.im = view.im + (re * decimal(across.im) + im * decimal(upward.im)) * share;
}

}  // namespace

double depth_of(const Decimal& zoom) { return log2_abs(to_floatexp(zoom)); }

Decimal zoom_at(double depth) { return power_of_ten(depth * std::log10(2.0), 15); }

std::string short_zoom(double depth, int digits) {
  const double decades = depth * std::log10(2.0);
  // What rounds to ten belongs to the next decade.
  const double whole = std::floor(decades - std::log10(1 - 0.5 * std::pow(10.0, -digits)));
  return fmt::format("{:.{}f}e{}", std::pow(10.0, decades - whole), digits - 1, std::llround(whole));
}

bool Script::cycles_palette() const {
  return std::any_of(stops.begin(), stops.end(), [&](const Stop& stop) { return stop.offset != stops[0].offset; });
}

bool Script::changes_stretch() const {
  const CameraStretch first = stretch_of(*this, stops[0]);
  return std::ranges::any_of(stops, [&](const Stop& stop) {
    return stretch_of(*this, stop) != first ||
           (!stop.stretch && !easing.steps.empty() && stop.depth < easing.last_depth);
  });
}

Script make_script(const Scene& scene) {
  const VideoSettings& video = scene.video;
  Script script = script_of_view(scene);
  const std::vector<FullKeyframe> filled = full_keyframes(scene, script);
  const double written = filled.back().end();
  if (written == 0)
    throw InputError(video.keyframes[0].origin + ": the video has no length; add a later keyframe, or a hold");

  const double seconds = video.seconds.value_or(written);
  const double fps = video.fps.value_or(default_fps);
  const double frames = std::max(1.0, std::round(seconds * fps));
  if (frames > most_frames) {
    throw InputError(fmt::format("{:.0f} frames are more than the limit of {} in a video; shorten it or lower its fps",
                                 frames, most_frames));
  }
  script = ScriptWriter(script, filled, seconds / written).take();
  script.shutter = video.shutter.value_or(0);
  script.show_zoom = video.show_zoom.value_or(false);
  script.fps = fps;
  script.frames = static_cast<std::int64_t>(frames);
  // The last frame shows the last stop.
  for (Stop& stop : script.stops) stop.time = std::min(stop.time * (seconds / written), (frames - 1) / script.fps);
  script.stops.back().time = (frames - 1) / script.fps;
  measure_places(script);
  return script;
}

bool take_track_length(VideoSettings& video, const std::function<double()>& track_seconds) {
  const auto is_timed = [](const Keyframe& keyframe) { return keyframe.time.value_or(0) > 0; };
  if (video.seconds || std::ranges::any_of(video.keyframes, is_timed)) return false;
  const double fps = video.fps.value_or(default_fps);
  video.seconds = std::max(1.0, std::round(track_seconds() * fps)) / fps;
  return true;
}

Pose pose_at_time(const Script& script, double time) {
  const auto next = std::upper_bound(script.stops.begin() + 1, script.stops.end() - 1, time,
                                     [](double now, const Stop& stop) { return now < stop.time; });
  const Stop& from = next[-1];
  const Stop& to = *next;
  const double share = share_of_way(from, to, time);
  const bool deeper = goes_deeper(from, to);
  Pose pose{static_cast<std::size_t>(next - script.stops.begin()) - 1, std::lerp(from.depth, to.depth, share),
            std::lerp(from.rotation, to.rotation, share), std::lerp(from.offset, to.offset, share),
            deeper ? to.place : from.place};
  pose.stretch = stretch_on_way(script, from, to, share);
  if (from.place == to.place) return pose;

  const double toward_deep = deeper ? share : 1 - share;
  const double pan_spans = std::abs(to.depth - from.depth) / pan_doublings;
  const double panned = std::min(toward_deep * pan_spans, 1.0);
  pose.off_centre = 1 - (pan_spans <= 1 ? toward_deep : panned * panned * (3 - 2 * panned));
  return pose;
}

CameraStretch stretch_at(const Script& script, std::size_t place, double depth) {
  if (!script.stops.back().stretch) return script.easing.at(depth);
  const Place& visited = script.places[place];
  depth = std::max(std::min(depth, visited.deepest), visited.shallowest);
  for (std::size_t way = 0; way + 1 < script.stops.size(); ++way) {
    const Stop& from = script.stops[way];
    const Stop& to = script.stops[way + 1];
    if ((goes_deeper(from, to) ? to : from).place != place || (depth - from.depth) * (depth - to.depth) > 0) continue;
    return stretch_on_way(script, from, to,
                          from.depth == to.depth ? 0 : (depth - from.depth) / (to.depth - from.depth));
  }
  return script.easing.at(depth);
}

double heights_apart(const Script& script, std::size_t way) {
  const Stop& from = script.stops[way];
  const Stop& to = script.stops[way + 1];
  const Stop& shallow = goes_deeper(from, to) ? from : to;
  const double distance =
      log2_distance(script.places[from.place], script.places[to.place], stretch_of(script, shallow), script.rotation);
  return std::exp2(distance + shallow.depth - 2);
}

View view_of(const Script& script, const Pose& pose) {
  const Stop& from = script.stops[pose.way];
  const Stop& to = script.stops[pose.way + 1];
  const Place& place = script.places[pose.place];
  View view{place.re, place.im, zoom_at(pose.depth), pose.rotation, script.flip};
  if (pose.depth == from.depth) view.zoom = from.zoom;
  if (pose.depth == to.depth) view.zoom = to.zoom;
  if (pose.stretch.factor != 1) {
    view.stretch = pose.stretch.factor;
    view.stretch_angle = pose.stretch.degrees - (pose.rotation - script.rotation);
    // The difference of two rotations may be beyond the limit of a scene.
    if (pose.rotation != script.rotation) view.stretch_angle = std::remainder(view.stretch_angle, 180);
  }
  if (!pose.is_centred()) add_rest_of_pan(script, pose, goes_deeper(from, to) ? from : to, view);
  return view;
}

}  // namespace hadal::detail
