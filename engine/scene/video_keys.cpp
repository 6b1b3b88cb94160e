#include <array>

#include "engine/scene/keys.hpp"
#include "engine/scene/toml.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr auto ease_names = std::to_array<std::string_view>({"none", "in", "out", "in-out"});
constexpr Range time_range{"0", "1e9"};
constexpr Range fps_range{"0.01", "1000"};
constexpr Range length_range{"0.001", "1e9"};
constexpr Range speed_range{"0.001", "1e6"};
constexpr Range shutter_range{"0", "360"};
constexpr Range crf_range{"1", "51"};
constexpr std::size_t longest_path = 4095;  // Linux's limit, in bytes.
constexpr Range offset_range{"-1e6", "1e6"};
constexpr unsigned affects_video = set_of({Computation::video_limits});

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

void read_crf(const Setting& setting, PartialScene& partial) {
  partial.scene.video.file.crf = static_cast<int>(read_integer(setting, crf_range));
}

void read_audio(const Setting& setting, PartialScene& partial) {
  const std::string& name = setting.value;
  if (name.empty() || name.size() > longest_path || name.find('\0') != std::string::npos) {
    refuse(setting, fmt::format("a file's name of at most {} bytes", longest_path));
  }
  partial.scene.video.file.audio = name;
}

std::string write_audio(const Scene& scene) {
  const std::optional<std::string>& name = scene.video.file.audio;
  return name ? toml_string(*name) : "";
}

template <auto member>
constexpr auto write_file_member = write_member<&Scene::video, &VideoSettings::file, member>;

template <const auto& names, auto member>
constexpr Key file_choice_key(std::string_view name) {
  return choice_key<names, &Scene::video, &VideoSettings::file, member>(name, affects_output_only);
}

constexpr auto video_table = std::to_array<Key>({
    number_key<fps_range, &Scene::video, &VideoSettings::fps>("video.fps", affects_video),
    number_key<length_range, &Scene::video, &VideoSettings::seconds>("video.seconds", affects_video),
    number_key<speed_range, &Scene::video, &VideoSettings::doublings_per_second>("video.doublings_per_second",
                                                                                 affects_video),
    {"video.start_zoom", [](auto& s, auto& d) { d.scene.video.start_zoom = read_decimal(s, zoom_range); },
     write_member<&Scene::video, &VideoSettings::start_zoom>, affects_video},
    since_format(
        2, number_key<shutter_range, &Scene::video, &VideoSettings::shutter>("video.shutter", affects_output_only)),
    since_format(2, bool_key<&Scene::video, &VideoSettings::show_zoom>("video.show_zoom", affects_output_only)),
    since_format(2, {"video.audio", read_audio, write_audio, affects_output_only}),
    since_format(2, file_choice_key<codec_names, &VideoFileSettings::codec>("video.codec")),
    since_format(2, {"video.bits", [](auto& s, auto& d) { d.scene.video.file.bits = read_either(s, 8, 10); },
                     write_file_member<&VideoFileSettings::bits>, affects_output_only}),
    since_format(2, file_choice_key<effort_names, &VideoFileSettings::effort>("video.effort")),
    since_format(2, {"video.crf", read_crf, write_file_member<&VideoFileSettings::crf>, affects_output_only}),
    // This one stands for all the keys of a keyframe, which keyframe_text writes.
    {"keyframe", open_keyframe, nullptr, affects_video},
    {"keyframe.time", [](auto& s, auto& d) { keyframe(s, d).time = read_double(s, time_range); }},
    {"keyframe.hold", [](auto& s, auto& d) { keyframe(s, d).hold = read_double(s, time_range); }},
    {"keyframe.ease", [](auto& s, auto& d) { keyframe(s, d).ease = read_choice<Ease>(s, ease_names); }},
    {"keyframe.re", [](auto& s, auto& d) { keyframe(s, d).re = read_coordinate(s); }},
    {"keyframe.im", [](auto& s, auto& d) { keyframe(s, d).im = read_coordinate(s); }},
    {"keyframe.zoom", [](auto& s, auto& d) { keyframe(s, d).zoom = read_decimal(s, zoom_range); }},
    {"keyframe.rotation", [](auto& s, auto& d) { keyframe(s, d).rotation = read_double(s, rotation_range); }},
    {"keyframe.offset", [](auto& s, auto& d) { keyframe(s, d).offset = read_double(s, offset_range); }},
    {"keyframe.stretch", [](auto& s, auto& d) { keyframe(s, d).stretch = read_double(s, stretch_range); }},
    {"keyframe.stretch_angle", [](auto& s, auto& d) { keyframe(s, d).stretch_angle = read_double(s, rotation_range); }},
});

}  // namespace

std::span<const Key> video_keys() { return video_table; }

int format_of(const Keyframe& keyframe) { return keyframe.sets_stretch() ? 3 : 1; }

std::string keyframe_text(const Keyframe& keyframe) {
  std::string text = "\n[[keyframe]]\n";
  const auto add = [&text](const std::string& name, const std::string& value) {
    if (!value.empty()) text += name + " = " + value + '\n';
  };
  add("time", toml_value(keyframe.time));
  add("hold", toml_value(keyframe.hold));
  add("ease", toml_word(ease_names[static_cast<std::size_t>(keyframe.ease)]));
  add("re", toml_value(keyframe.re));
  add("im", toml_value(keyframe.im));
  add("zoom", toml_value(keyframe.zoom));
  add("rotation", toml_value(keyframe.rotation));
  add("offset", toml_value(keyframe.offset));
  add("stretch", toml_value(keyframe.stretch));
  add("stretch_angle", toml_value(keyframe.stretch_angle));
  return text;
}

}  // namespace hadal::detail
