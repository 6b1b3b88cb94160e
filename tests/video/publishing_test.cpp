#include <cmath>
#include <cstring>
#include <set>

#include "tests/video/tour.hpp"

namespace hadal::detail::test {
namespace {

struct Publisher : Tour {
  // A tone whose pitch tells it from others.
  void make_track(const std::string& name, double seconds, int hertz = 440, const std::string& flags = "") const {
    const std::string type = std::filesystem::path(name).extension();
    static_cast<void>(shell("ffmpeg -v error -f lavfi -i sine=f=" + std::to_string(hertz) +
                            ":d=" + std::to_string(seconds) + ' ' + flags + " new" + type));
    std::filesystem::rename(path("new" + type), path(name));
  }

  [[nodiscard]] nlohmann::json streams(const std::string& name) const {
    return nlohmann::json::parse(shell("ffprobe -v error -of json -count_frames -show_streams " + name))["streams"];
  }

  // Their times and the checksums of their compressed bytes.
  [[nodiscard]] std::string packets(const std::string& name) const {
    return shell("ffprobe -v error -select_streams v -show_data_hash crc32 -show_entries packet=data_hash -of csv " +
                 name);
  }

  // At 8000 samples a second.
  [[nodiscard]] std::vector<float> sound(const std::string& name) const {
    const std::string bytes = shell("ffmpeg -v error -i " + name + " -map 0:a -ac 1 -ar 8000 -f f32le -");
    std::vector<float> samples(bytes.size() / sizeof(float));
    std::memcpy(samples.data(), bytes.data(), bytes.size());
    return samples;
  }
};

std::span<const float> tenth_from(const std::vector<float>& sound, double second) {
  const auto first = static_cast<std::size_t>(second * 8000);
  REQUIRE(first + 800 <= sound.size());
  return std::span(sound).subspan(first, 800);
}

// In the tenth of a second from this one, as a share of that of ffmpeg's tone, which is an eighth.
double loudness(const std::vector<float>& sound, double second) {
  return 8 * std::ranges::max(tenth_from(sound, second));
}

double pitch(const std::vector<float>& sound, double second) {
  const std::span<const float> some = tenth_from(sound, second);
  int rises = 0;
  for (std::size_t i = 1; i < some.size(); ++i) rises += some[i - 1] < 0 && some[i] >= 0 ? 1 : 0;
  return 10.0 * rises;
}

double seconds_of(const std::vector<float>& sound) { return static_cast<double>(sound.size()) / 8000; }

}  // namespace

TEST_CASE("a soundtrack is cut to the video with a fade, and a short one ends in silence") {
  const Publisher studio;
  const std::string name = GENERATE("a.mp4", "a.mkv", "a.webm");
  studio.make_track("long.flac", 9, 440, "-ar 96000");
  studio.zoom("--audio long.flac -o " + name);
  std::vector<float> sound = studio.sound(name);
  CHECK(studio.streams(name)[0]["nb_read_frames"] == "30");
  CHECK(std::abs(seconds_of(sound) - 6) < 0.05);
  CHECK(std::abs(loudness(sound, 4.5) - 1) < 0.1);
  CHECK(std::abs(loudness(sound, 5.5) - 0.5) < 0.1);
  CHECK(loudness(sound, 5.89) < 0.2);

  studio.make_track("short.wav", 2, 440, "-ac 6");
  studio.zoom("--audio short.wav -o " + name);
  sound = studio.sound(name);
  CHECK(std::abs(seconds_of(sound) - 6) < 0.05);
  CHECK((loudness(sound, 1.5) > 0.2 && loudness(sound, 2.5) < 0.01));
}

TEST_CASE("a range of frames gets its own part of the soundtrack") {
  const Publisher studio;
  static_cast<void>(
      studio.shell("ffmpeg -v error -f lavfi -i 'aevalsrc=sin(2*PI*t*200*(1+floor(t)))/8:d=9' steps.wav"));
  studio.zoom("--audio steps.wav --frames 10:20 -o a.mp4");
  const std::vector<float> sound = studio.sound("a.mp4");
  CHECK(std::abs(seconds_of(sound) - 2) < 0.05);
  CHECK((std::abs(pitch(sound, 0.05) - 600) <= 10 && std::abs(pitch(sound, 1.05) - 800) <= 10));
  CHECK(loudness(sound, 1.85) > 0.9);
}

TEST_CASE("a video without a length takes that of its soundtrack, which lies beside the scene") {
  const Publisher studio;
  std::filesystem::create_directory(studio.path("film"));
  studio.write("film/a.toml",
               "[image]\nwidth = 32\nheight = 18\n[video]\nfps = 10\naudio = 'tune.mp3'\n"
               "[[keyframe]]\ntime = 0\nzoom = 2\n[[keyframe]]\nzoom = 1000");
  studio.make_track("film/tune.mp3", 1.7);
  CHECK(nlohmann::json::parse(run(studio, "info film/a.toml --json").out)["frames"] == 17);
  REQUIRE(run(studio, "zoom film/a.toml -o a.mp4").status == 0);
  CHECK(studio.streams("a.mp4")[0]["nb_read_frames"] == "17");
  CHECK(has(run(studio, "zoom film/a.toml -o frames").err, "a folder cannot hold the soundtrack"));
  CHECK(studio.files("frames").size() == 17);

  studio.make_track("other.wav", 3);
  check_refusal(run(studio, "zoom film/a.toml -o a.mp4 --audio other.wav"), 2, "--seconds");
  CHECK(frames_kept(run(studio, "zoom film/a.toml -o a.mp4 --audio other.wav --seconds 1.7 --progress json").err) ==
        17);
}

TEST_CASE("adding, changing or dropping the soundtrack renders nothing again") {
  const Publisher studio;
  const std::string name = GENERATE("a.mp4", "a.mkv", "a.webm");
  const std::string command = "--progress json -o " + name;
  studio.zoom(command);
  const std::string frames = studio.packets(name);
  for (const int hertz : {300, 700, 500}) {
    studio.make_track("tune.wav", 7, hertz);
    CHECK(frames_kept(studio.zoom_saying(command + " --audio tune.wav")) == 30);
    CHECK(std::abs(pitch(studio.sound(name), 1) - hertz) <= 10);
  }
  // No more than the sound encoder's delay, once.
  CHECK(std::stod(studio.streams(name)[0]["start_time"].get<std::string>()) < 0.03);
  const auto written = std::filesystem::last_write_time(studio.path(name));
  studio.zoom(command + " --audio tune.wav");
  CHECK(std::filesystem::last_write_time(studio.path(name)) == written);

  CHECK(frames_kept(studio.zoom_saying(command)) == 30);
  CHECK(studio.streams(name).size() == 1);
  CHECK(studio.packets(name) == frames);
  CHECK(studio.names() == Names{name, "tour.toml", "tune.wav"});
}

TEST_CASE("a soundtrack's name is only a name") {
  const Publisher studio;
  const std::string name =
      GENERATE("-i a b.wav", "concat:x|y.wav", "pipe:0.wav", "%d 'q' $(x);\\\xc3\xa9\n.wav", "\xff.wav");
  studio.make_track(name, 1);
  studio.write("name", name);
  studio.zoom("--frames :2 -o a.mp4 --audio=\"$(cat name)\"");
  CHECK(studio.streams("a.mp4")[1]["codec_name"] == "aac");
}

TEST_CASE("a bad soundtrack is refused before the work starts") {
  const Publisher studio;
  studio.make_track("good.wav", 1);
  studio.zoom("-o silent.mp4 --frames :1");
  studio.write("text.mp3", "not sound\n");
  studio.write("empty.wav", "");
  studio.write("header.wav", studio.read("good.wav").substr(0, 78));
  studio.write("list.wav", "ffconcat version 1.0\nfile good.wav\n");
  studio.write("list.m3u8",
               "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n" + studio.path("good.wav") + "\n#EXT-X-ENDLIST\n");
  static_cast<void>(studio.shell("mkfifo pipe.wav"));
  const Names before = studio.names();
  const auto refusal = [&](const std::string& track) {
    return run(studio, "zoom tour.toml -o a.mp4 --audio " + track);
  };
  for (const std::string track : {"text.mp3", "empty.wav", "header.wav", "list.wav", "list.m3u8", "silent.mp4"}) {
    check_refusal(refusal(track), 2, track + ": it holds no sound");
  }
  check_refusal(refusal("missing.wav"), 2, "missing.wav: cannot read");
  for (const char* track : {"pipe.wav", "."}) check_refusal(refusal(track), 2, "regular file");
  check_refusal(run(studio, "zoom tour.toml -o silent.mp4 --audio silent.mp4"), 2, "soundtrack");
  CHECK(studio.names() == before);
}

TEST_CASE("ten bits show more steps of a gradient, in every codec that has them") {
  const Publisher studio;
  studio.write("tour.toml",
               "[view]\nre = 9\nzoom = 1\n[image]\nwidth = 256\nheight = 64\n[video]\nstart_zoom = 1.01\nfps = 2\n"
               "seconds = 2.5\n[color]\nlight = 0\nink = 0\ntransfer = 'linear'\ndensity = 0.3\n"
               "palette = ['#404040', '#585858']");
  const auto [flags, name, codec] = GENERATE(table<std::string, std::string, std::string>({
      {"", "a.mp4", "hevc"},
      {"--codec av1", "a.mkv", "av1"},
      {"", "a.webm", "av1"},
      {"--codec vp9", "a.webm", "vp9"},
  }));
  studio.zoom("--bits 10 --crf 1 -o " + name + ' ' + flags);
  const auto stream = studio.streams(name)[0];
  CHECK((stream["codec_name"] == codec && stream["pix_fmt"] == "yuv420p10le" && stream["nb_read_frames"] == "5"));
  CHECK((stream["color_space"] == "bt709" && stream["color_transfer"] == "iec61966-2-1"));

  // A grey's luma follows from its code in the 16-bit frame. Eight bits would miss it by one step on average.
  studio.zoom("--bits 10 --frames 4: -o frames");
  const std::string codes = studio.shell("ffmpeg -v error -i frames/frame_000004.png -f rawvideo -pix_fmt rgb48be -");
  const std::string planes =
      studio.shell("ffmpeg -v error -i " + name + " -vf 'select=eq(n\\,4)' -vsync 0 -f rawvideo -");
  const auto byte = [](const std::string& bytes, std::size_t i) { return static_cast<std::uint8_t>(bytes.at(i)); };
  std::set<int> greys;
  double error = 0;
  for (std::size_t i = 0; i < codes.size() / 6; ++i) {
    const int grey = 256 * byte(codes, 6 * i) + byte(codes, 6 * i + 1);
    greys.insert(grey);
    error += std::abs(byte(planes, 2 * i) + 256 * byte(planes, 2 * i + 1) - (64 + 876.0 * grey / 65535));
  }
  CHECK(greys.size() > 4 * (0x58 - 0x40));
  CHECK(error / (256 * 64) < 0.7);
}

TEST_CASE("more effort gives the same frames in fewer bytes, and every effort works with every codec") {
  const Publisher studio;
  for (const std::string codec : {"h264", "h265", "av1", "vp9"}) {
    for (const std::string effort : {"fastest", "fast", "medium", "slow", "slowest"}) {
      const std::string name = effort + ".mkv";
      studio.zoom(("--size 64x64 --fps 30 --frames 30:34 --overwrite --codec " + codec)
                      .append(" --effort " + effort)
                      .append(" -o " + name));
    }
    CHECK(studio.streams("slowest.mkv")[0]["nb_read_frames"] == "4");
    if (codec == "h264") CHECK(studio.read("slowest.mkv").size() < studio.read("fastest.mkv").size());
  }
}

TEST_CASE("settings that do not go together are refused") {
  const Publisher studio;
  const auto [flags, cause] = GENERATE(table<std::string, std::string>({
      {"-o a.webm --codec h265", "WebM cannot hold H.265"},
      {"-o a.mp4 --codec h264 --bits 10", "--codec h265 or av1"},
      {"-o a.mp4 --codec av1", "at least 64"},
      {"-o a.mp4 --bits 12", "8 or 10"},
      {"-o a.mp4 --shutter 361", "0 to 360"},
      {"-o a.mp4 --effort great", "slowest"},
      {"-o a --effort slow", "video files only"},
      {"-o a --zoomasm --shutter 90", "frames only"},
      {"-o a --zoomasm --draft", "frames only"},
  }));
  check_refusal(run(studio, "zoom tour.toml " + flags), 2, cause);
}

TEST_CASE("a draft has a name of its own, every frame and the soundtrack, whatever the scene's encoding") {
  const Publisher studio;
  studio.make_track("tune.ogg", 7);
  studio.zoom("--draft --size 130x70 --bits 10 --effort slowest --audio tune.ogg");
  const auto streams = studio.streams("tour-draft.mp4");
  CHECK((streams[0]["nb_read_frames"] == "30" && streams[0]["r_frame_rate"] == "5/1"));
  CHECK((streams[0]["width"] == 32 && streams[0]["height"] == 18 && streams[1]["codec_name"] == "aac"));
}

TEST_CASE("ranks make what one process does from the keys for publishing, and only the root needs the track", "[mpi]") {
  const Publisher studio;
  studio.write("tour.toml",
               "[view]\nre = 0\nim = 1\nzoom = 1e9\n[image]\nwidth = 64\nheight = 36\n[video]\nfps = 3\n"
               "audio = 'tune.wav'\nshutter = 180\nshow_zoom = true\nbits = 10\neffort = 'medium'\ncrf = 25");
  studio.make_track("tune.wav", 5.3);
  studio.zoom("-o one.mp4");
  studio.zoom("-o three.mp4 --threads 1", three_ranks());
  CHECK((studio.read("one.mp4") == studio.read("three.mp4")));
  CHECK(studio.streams("three.mp4")[0]["nb_read_frames"] == "16");
}

}  // namespace hadal::detail::test
