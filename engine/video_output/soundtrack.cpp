#include "engine/video_output/soundtrack.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>

#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

// Only those that hold the sound themselves. A playlist would have ffmpeg open other files and addresses.
constexpr const char* sound_formats = "aac,ac3,aiff,ape,asf,au,avi,caf,eac3,flac,matroska,mov,mp3,ogg,tta,w64,wav,wv";
constexpr int longest_track_hours = 24;
constexpr int counted_rate = 1000;  // The length is found by decoding to so many bytes a second.
constexpr double fade_seconds = 1;
constexpr double greatest_fade_share = 0.25;  // Of a short video.

}  // namespace

Soundtrack open_soundtrack(const std::string& path, const std::stop_token& stop) {
  const auto refuse = [&](const std::string& cause) { throw InputError(printable(path) + ": " + cause); };
  // Opening a pipe would otherwise wait for a writer.
  const int number = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (number < 0) refuse("cannot read the soundtrack: " + error_text(errno));
  Soundtrack track{std::make_shared<const Descriptor>(number), 0, ""};
  struct stat status {};
  if (fstat(number, &status) != 0 || !S_ISREG(status.st_mode)) refuse("the soundtrack must be a regular file");

  constexpr int longest_seconds = longest_track_hours * 3600;
  try {
    const std::string flags = fmt::format("-nostdin -xerror {} -map 0:a:0 -t {} -ac 1 -ar {} -f u8 pipe:1",
                                          sound_input_flags(track), longest_seconds + 1, counted_rate);
    track.seconds =
        static_cast<double>(Ffmpeg(flags, {.files = {track.file.get()}}, stop).finish().size()) / counted_rate;
  } catch (const FfmpegFailure&) {
    track.seconds = 0;
  }
  if (track.seconds == 0) refuse("it holds no sound, or is damaged; name a file such as a WAV, FLAC, MP3, Ogg or M4A");
  if (track.seconds > longest_seconds)
    refuse(fmt::format("it is longer than the limit of {} hours", longest_track_hours));

  std::uint32_t checksum = 0;
  track.file->read([&](std::string_view bytes) { checksum = checksum_of(bytes, checksum); });
  track.fingerprint = fingerprint_of(fmt::format("{} {}", status.st_size, checksum));
  return track;
}

std::string sound_input_flags(const Soundtrack& track) {
  return fmt::format("-protocol_whitelist file -format_whitelist {} -i {}", sound_formats, track.file->url());
}

std::string sound_output_flags(int input, const std::string& container, const SoundSpan& span) {
  const double fade = std::min(fade_seconds, span.video_end * greatest_fade_share);
  // Opus takes few rates and layouts, and 48 kHz is the usual one for video.
  return fmt::format(
      "-map {}:a:0 -af aformat=sample_fmts=fltp:sample_rates=48000:channel_layouts=stereo,asetpts=N/SR/TB,"
      "apad=whole_dur={:.6f},afade=t=out:st={:.6f}:d={:.6f},atrim=start={:.6f}:end={:.6f},asetpts=N/SR/TB "
      "-ac 2 -c:a {} -b:a 256k",
      input, span.end, span.video_end - fade, fade, span.start, span.end, container == "webm" ? "libopus" : "aac");
}

void try_sound_encoder(const Soundtrack& track, const std::string& container, const std::stop_token& stop) {
  const SoundSpan moment{0, 0.1, 0.1};
  Ffmpeg(fmt::format("-nostdin {} {} -f null -", sound_input_flags(track), sound_output_flags(0, container, moment)),
         {.files = {track.file.get()}}, stop)
      .finish();
}

}  // namespace hadal::detail
