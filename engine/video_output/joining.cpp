#include "engine/video_output/joining.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "engine/storage/bytes.hpp"
#include "engine/storage/output_file.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* retimed_prefix = "retimed_";  // Of the files that last only as long as a join.

// The ticks a second in which a part's frames are timed, or zero if it names none. They stand in the box "mdhd" of the
// index, which is a few kilobytes at the part's end.
std::uint32_t timescale_of(const fs::path& part) {
  std::ifstream file(part, std::ios::binary | std::ios::ate);
  std::string tail(static_cast<std::size_t>(std::clamp<std::streamoff>(file.tellg(), 0, 1 << 16)), '\0');
  file.seekg(-std::ssize(tail), std::ios::end).read(tail.data(), std::ssize(tail));
  const std::size_t box = tail.rfind("mdhd");
  if (box == std::string::npos || tail.size() - box < 28) return 0;
  // After the name come a version, flags and two dates, which are twice as long in version 1.
  return static_cast<std::uint32_t>(big_endian(tail.substr(box + (tail[box + 4] == 1 ? 24 : 16), 4)));
}

// Writes a list like the given one, whose parts all have the last one's timescale. ffmpeg would take each part's ticks
// for those of the first, and release 1.0.0 left parts with others at some rates.
void write_even_list(const fs::path& folder, const std::string& list, const fs::path& even_list,
                     const std::stop_token& stop) {
  constexpr std::string_view file_word = "file ";
  std::vector<std::string> lines;
  std::ifstream given(folder / list);
  for (std::string line; std::getline(given, line);) lines.push_back(line);
  const auto names_part = [&](const std::string& line) { return line.starts_with(file_word); };
  const auto last = std::find_if(lines.rbegin(), lines.rend(), names_part);
  const std::uint32_t wanted = last == lines.rend() ? 0 : timescale_of(folder / last->substr(file_word.size()));

  std::string text;
  for (std::string& line : lines) {
    const std::string part = names_part(line) ? line.substr(file_word.size()) : "";
    if (!part.empty() && wanted != 0 && timescale_of(folder / part) != wanted) {
      const std::string copy = retimed_prefix + part;
      Ffmpeg(fmt::format("-nostdin -xerror -i {} -c copy -video_track_timescale {} -fflags +bitexact {}", part, wanted,
                         copy),
             {folder}, stop)
          .finish();
      line = std::string(file_word) + copy;
    }
    text += line + '\n';
  }
  OutputFile file(folder / even_list, stop);
  file.write(text);
  file.commit();
}

void remove_retimed(const fs::path& folder) {
  for (const fs::path& path : fs::directory_iterator(folder)) {
    if (path.filename().native().starts_with(retimed_prefix)) fs::remove(path);
  }
}

// `frames` are the flags that read the frames, and `more` any that apply to them on the way.
fs::path wrap_frames(const std::string& frames, const std::string& more, FfmpegPlace place, const Wrapping& wrapping,
                     const std::stop_token& stop) {
  fs::path whole = place.folder / wrapping.file_name();
  // An ffmpeg that outlived a killed run may still be writing to it.
  fs::remove(whole);
  std::string sound;
  if (wrapping.track) {
    place.files.push_back(wrapping.track->file.get());
    sound =
        sound_input_flags(*wrapping.track) + " -map 0:v " + sound_output_flags(1, wrapping.container, wrapping.span);
  }
  try {
    Ffmpeg(
        fmt::format("-nostdin -xerror {} {} -c:v copy {} -map_chapters -1 -metadata comment={} -fflags +bitexact {} {}",
                    frames, sound.empty() ? "-map 0:v" : sound, more, wrapping.comment,
                    wrapping.container == "mp4" ? "-movflags +faststart" : "", wrapping.file_name()),
        place, stop)
        .finish();
  } catch (...) {
    fs::remove(whole);
    throw;
  }
  return whole;
}

}  // namespace

fs::path join_parts(const fs::path& folder, const std::string& list, const Wrapping& wrapping,
                    const std::stop_token& stop) try {
  remove_retimed(folder);
  const std::string even_list = retimed_prefix + list;
  write_even_list(folder, list, even_list, stop);
  fs::path whole = wrap_frames("-f concat -i " + even_list, "", {folder}, wrapping, stop);
  remove_retimed(folder);
  return whole;
} catch (...) {
  remove_retimed(folder);
  throw;
}

fs::path rewrap_video(const fs::path& folder, const fs::path& video, const Wrapping& wrapping,
                      const std::stop_token& stop) {
  const Descriptor file(open(video.c_str(), O_RDONLY | O_CLOEXEC));
  // In Matroska the frames start after the sound encoder's delay, which would grow with each change of the track.
  return wrap_frames("-i " + file.url(), "-bsf:v setts=pts=PTS-STARTPTS:dts=DTS-STARTPTS", {folder, {&file}}, wrapping,
                     stop);
}

}  // namespace hadal::detail
