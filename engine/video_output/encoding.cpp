#include "engine/video_output/encoding.hpp"

#include <fmt/core.h>

#include <array>

#include "engine/text/text.hpp"
#include "engine/video_output/ffmpeg.hpp"

namespace hadal::detail {
namespace {

// The frames are sRGB: BT.709's primaries with a curve of their own. From ffmpeg 7.1 on, the encoder takes these tags
// from the filters; before, from its own flags.
constexpr const char* color_flags =
    "-vf setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv "
    "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv";

struct Preset {
  const char* flags;
  // The peak resident size of ffmpeg 5.1 at 1280x720, less 50 MB. H.265 and AV1 had 10 bits, and the others 8.
  int bytes_per_pixel;
};

struct Encoder {
  const char* codec;  // For people.
  const char* name;
  const char* flags;  // The bytes depend on the number of threads, so that is fixed.
  int usual_crf;      // Near what the encoder's makers advise for good quality.
  int least_side;
  bool needs_even_sides;
  std::array<Preset, effort_names.size()> presets;
};

// In the order of VideoCodec. H.264's "fast" takes a third of the time of x264's veryfast, for up to half as many bytes
// again, so that the encoder takes no longer than the frames.
constexpr auto encoders = std::to_array<Encoder>({
    {"H.264",
     "libx264",
     "-threads 4",
     20,
     2,
     true,
     {{{"-preset ultrafast", 47},
       {"-preset veryfast -x264-params partitions=none:me=dia:subme=1:bframes=0:cabac=0:weightp=0:scenecut=0:"
        "rc-lookahead=4",
        80},
       {"-preset veryfast", 127},
       {"-preset slow", 284},
       {"-preset veryslow", 481}}}},
    {"H.265",
     "libx265",
     "-tag:v hvc1 -x265-params log-level=error:info=0:pools=4:frame-threads=2",
     22,
     16,
     true,
     {{{"-preset ultrafast", 217},
       {"-preset superfast", 255},
       {"-preset medium", 379},
       {"-preset slow", 417},
       {"-preset slower", 639}}}},
    {"AV1",
     "libsvtav1",
     "-svtav1-params lp=4",
     30,
     64,
     true,
     {{{"-preset 12", 313}, {"-preset 10", 332}, {"-preset 8", 436}, {"-preset 5", 552}, {"-preset 3", 607}}}},
    {"VP9",
     "libvpx-vp9",
     "-b:v 0 -row-mt 1 -threads 4",
     28,
     1,
     false,
     {{{"-deadline realtime -cpu-used 8 -lag-in-frames 0", 116},
       {"-deadline good -cpu-used 5 -lag-in-frames 8", 144},
       {"-deadline good -cpu-used 3", 189},
       {"-deadline good -cpu-used 1", 190},
       {"-deadline good -cpu-used 0", 190}}}},
});

const Encoder& encoder_of(VideoCodec codec) { return encoders[static_cast<std::size_t>(codec)]; }
const Preset& preset_of(const Encoding& encoding) {
  return encoder_of(encoding.codec).presets[static_cast<std::size_t>(encoding.effort)];
}

VideoCodec usual_codec(const std::string& container, int bits) {
  if (container == "webm") return bits == 8 ? VideoCodec::vp9 : VideoCodec::av1;
  return bits == 8 ? VideoCodec::h264 : VideoCodec::h265;
}

// Without an encoder ffmpeg may complain only of that encoder's flags, so its list is asked for.
void check_encoder(const Encoding& encoding, const std::stop_token& stop) {
  const std::optional<std::set<std::string>> listed = ffmpeg_encoders(stop);
  const Encoder& wanted = encoder_of(encoding.codec);
  if (!listed || listed->contains(wanted.name)) return;
  std::string other;
  if (encoding.codec != usual_codec(encoding.container, 8)) {
    other = "another --codec, or ";
  } else if (encoding.container == "webm" ? listed->contains("libx264") : listed->contains("libvpx-vp9")) {
    other = encoding.container == "webm" ? "a .mp4 or .mkv file or " : "a .webm file or ";
  }
  throw JobError(fmt::format(
      "this ffmpeg lacks the encoder {}, which {} needs; install one that has it, or name {}a folder for PNG frames "
      "with -o",
      wanted.name, wanted.codec, other));
}

}  // namespace

EncoderEffort effort_of_release_1_0(VideoCodec codec) {
  return codec == VideoCodec::h264 ? EncoderEffort::medium : EncoderEffort::fast;
}

// What release 1.0.0 had no choice of is left out where it is as it was then.
std::string Encoding::text() const {
  std::string text = fmt::format("{} crf {}", container, crf);
  if (codec != usual_codec(container, 8)) text += fmt::format(" {}", codec_names[static_cast<std::size_t>(codec)]);
  if (bits != 8) text += fmt::format(" {} bits", bits);
  if (effort != effort_of_release_1_0(codec))
    text += fmt::format(" {}", effort_names[static_cast<std::size_t>(effort)]);
  return text;
}

std::int64_t Encoding::bytes() const {
  return std::int64_t{width} * height * preset_of(*this).bytes_per_pixel *
         (codec == VideoCodec::vp9 && bits > 8 ? 2 : 1);
}

Encoding choose_encoding(const std::string& path, const std::string& container, const VideoFileSettings& settings,
                         const ImageSettings& size, double fps) {
  const auto refuse = [&](const std::string& cause) { throw InputError(printable(path) + ": " + cause); };
  const int bits = settings.bits.value_or(8);
  const VideoCodec codec = settings.codec.value_or(usual_codec(container, bits));
  const Encoder& encoder = encoder_of(codec);
  if (container == "webm" && (codec == VideoCodec::h264 || codec == VideoCodec::h265)) {
    refuse(fmt::format("WebM cannot hold {}; name a .mp4 or .mkv file, or give --codec av1 or vp9", encoder.codec));
  }
  if (codec == VideoCodec::h264 && bits != 8) refuse("few players show H.264 with 10 bits; give --codec h265 or av1");
  if (encoder.needs_even_sides && (size.width % 2 != 0 || size.height % 2 != 0)) {
    refuse(fmt::format("{} needs an even width and height, not {}; change --size", encoder.codec, size.size_text()));
  }
  if (std::min(size.width, size.height) < encoder.least_side) {
    refuse(fmt::format("{} needs a width and height of at least {}, not {}; change --size", encoder.codec,
                       encoder.least_side, size.size_text()));
  }
  return {container,
          size.width,
          size.height,
          fps,
          codec,
          bits,
          settings.effort.value_or(EncoderEffort::fast),
          settings.crf.value_or(encoder.usual_crf)};
}

std::string encode_part(const Encoding& encoding, std::int64_t frames, const std::function<Frame(std::int64_t)>& frame,
                        const std::stop_token& stop) {
  const Encoder& encoder = encoder_of(encoding.codec);
  // Without -r, ffmpeg makes 119.88 frames a second 120.
  Ffmpeg ffmpeg(
      fmt::format("-f rawvideo -pixel_format {0} -video_size {1}x{2} -framerate {3} -i pipe:0 {4} -r {3} "
                  "-c:v {5} {6} {7} -crf {8} -fflags +bitexact -f mp4 file:/dev/stdout",
                  encoding.bits == 8 ? "yuv420p" : "yuv420p10le", encoding.width, encoding.height, encoding.fps,
                  color_flags, encoder.name, encoder.flags, preset_of(encoding).flags, encoding.crf),
      {}, stop);
  try {
    for (std::int64_t i = 0; i < frames; ++i) ffmpeg.write(frame(i).bytes);
    std::string bytes = ffmpeg.finish();
    if (bytes.empty()) throw FfmpegFailure("it wrote nothing");
    return bytes;
  } catch (const FfmpegFailure&) {
    check_encoder(encoding, stop);
    throw;
  }
}

}  // namespace hadal::detail
