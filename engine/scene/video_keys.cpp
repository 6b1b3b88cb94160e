#include <array>

#include "engine/scene/key.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr auto ease_names = std::to_array<std::string_view>({"none", "in", "out", "in-out"});
constexpr Range time_range{"0", "1e9"};
constexpr Affects affects_video = Affects::only({Computation::video_limits});

[[noreturn]] void refuse_heading(const Setting& setting) {
  throw InputError(setting.origin + ": each keyframe must be headed [[keyframe]], with double brackets");
}

void open_keyframe(const Setting& setting, PartialScene& partial) {
  if (setting.value != "{...}") refuse_heading(setting);
  partial.scene.video.keyframes.emplace_back().origin = setting.origin;
}

Keyframe& keyframe(const Setting& setting, PartialScene& partial) {
  if (partial.scene.video.keyframes.empty()) refuse_heading(setting);
  return partial.scene.video.keyframes.back();
}

template <class Value>
std::string if_set(const std::optional<Value>& value) {
  return value ? toml_value(*value) : "";
}

constexpr auto video_table = std::to_array<Key>({
    {"video.fps",
     [](auto& s, auto& d) {
       d.scene.video.fps = read_double(s, {"0.01", "1000"});
     },
     [](auto& scene) { return if_set(scene.video.fps); }, affects_video},
    {"video.seconds",
     [](auto& s, auto& d) {
       d.scene.video.seconds = read_double(s, {"0.001", "1e9"});
     },
     [](auto& scene) { return if_set(scene.video.seconds); }, affects_video},
    {"video.doublings_per_second",
     [](auto& s, auto& d) {
       d.scene.video.doublings_per_second = read_double(s, {"0.001", "1e6"});
     },
     [](auto& scene) { return if_set(scene.video.doublings_per_second); }, affects_video},
    {"video.start_zoom", [](auto& s, auto& d) { d.scene.video.start_zoom = read_decimal(s, zoom_range); },
     [](auto& scene) { return if_set(scene.video.start_zoom); }, affects_video},
    // This one speaks for all the keys of a keyframe, which keyframe_text writes.
    {"keyframe", open_keyframe, nullptr, affects_video},
    {"keyframe.time", [](auto& s, auto& d) { keyframe(s, d).time = read_double(s, time_range); }},
    {"keyframe.hold", [](auto& s, auto& d) { keyframe(s, d).hold = read_double(s, time_range); }},
    {"keyframe.ease", [](auto& s, auto& d) { keyframe(s, d).ease = read_choice<Ease>(s, ease_names); }},
    {"keyframe.re", [](auto& s, auto& d) { keyframe(s, d).re = read_coordinate(s); }},
    {"keyframe.im", [](auto& s, auto& d) { keyframe(s, d).im = read_coordinate(s); }},
    {"keyframe.zoom", [](auto& s, auto& d) { keyframe(s, d).zoom = read_decimal(s, zoom_range); }},
    {"keyframe.rotation", [](auto& s, auto& d) { keyframe(s, d).rotation = read_double(s, rotation_range); }},
    {"keyframe.offset",
     [](auto& s, auto& d) {
       keyframe(s, d).offset = read_double(s, {"-1e6", "1e6"});
     }},
});

}  // namespace

std::span<const Key> video_keys() { return video_table; }

std::string keyframe_text(const Keyframe& keyframe) {
  std::string text = "\n[[keyframe]]\n";
  const auto add = [&text](const std::string& name, const std::string& value) {
    if (!value.empty()) text += name + " = " + value + '\n';
  };
  add("time", if_set(keyframe.time));
  add("hold", toml_value(keyframe.hold));
  add("ease", toml_word(ease_names[static_cast<std::size_t>(keyframe.ease)]));
  add("re", if_set(keyframe.re));
  add("im", if_set(keyframe.im));
  add("zoom", if_set(keyframe.zoom));
  add("rotation", if_set(keyframe.rotation));
  add("offset", if_set(keyframe.offset));
  return text;
}

}  // namespace hadal::detail
