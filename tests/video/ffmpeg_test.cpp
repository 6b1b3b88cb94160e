#include <nlohmann/json.hpp>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

const std::string tiny_zoom = "hadal zoom --size 16x16 --zoom 2 --limit 20 ";

// Lines of bash that put a script before the real ffmpeg, which it knows as $real.
std::string with_ffmpeg(const Folder& folder, const std::string& script) {
  folder.write("ffmpeg", "#!/bin/bash\n" + script);
  return "export real=$(command -v ffmpeg)\nchmod +x ffmpeg\nPATH=$PWD:$PATH ";
}

nlohmann::json probe_video(const Folder& folder, const std::string& making) {
  const Outcome outcome = run_script(folder, making + "\nffprobe -v error -of json -show_streams -show_frames a.mp4");
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return nlohmann::json::parse(outcome.out);
}

double worst_time_error(const nlohmann::json& frames, double fps) {
  double worst = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const double time = std::stod(frames[i]["pts_time"].get<std::string>());
    worst = std::max(worst, std::abs(time * fps - static_cast<double>(i)));
  }
  return worst;
}

}  // namespace

TEST_CASE("a rate close to a usual one is kept") {
  const Folder folder;
  const auto probe = probe_video(folder, tiny_zoom + "--fps 119.88 --seconds 2.1 -o a.mp4");
  CHECK(probe["streams"][0]["r_frame_rate"] == "2997/25");
  CHECK(probe["frames"].size() == 252);
  CHECK(worst_time_error(probe["frames"], 119.88) < 0.01);
}

TEST_CASE("a part that release 1.0.0 timed at 120 frames a second joins a new one") {
  const Folder folder;
  // The first part, which follows the trial, is made without -r, as that release made it.
  const std::string old_first = R"sh(echo >>"$0.runs"
if (( $(wc -l <"$0.runs") == 2 )); then set -- $(sed 's/ -r [^ ]*//' <<<"$*"); fi
exec "$real" "$@"
)sh";
  const auto probe =
      probe_video(folder, with_ffmpeg(folder, old_first) + tiny_zoom + "--fps 119.88 --seconds 2.5 -o a.mp4");
  CHECK(probe["frames"].size() == 300);
  // In its 240 frames it gains 0.24 of one.
  CHECK(worst_time_error(probe["frames"], 119.88) < 0.26);
  CHECK(folder.names() == Names{"a.mp4", "ffmpeg", "ffmpeg.runs"});
}

TEST_CASE("the colours are tagged by an ffmpeg that takes the tags from its filters alone") {
  const Folder folder;
  const std::string as_7_1 = R"sh(exec "$real" $(sed -E 's/ -color_(primaries|trc) [^ ]*//g' <<<"$*"))sh";
  const auto stream =
      probe_video(folder, with_ffmpeg(folder, as_7_1) + tiny_zoom + "--seconds 0.1 -o a.mp4")["streams"][0];
  CHECK(stream.value("color_primaries", "") == "bt709");
  CHECK(stream.value("color_transfer", "") == "iec61966-2-1");
}

TEST_CASE("an ffmpeg without the encoder gets advice that it can follow") {
  const auto [lacks, name, advice] = GENERATE(table<std::string, std::string, std::string>({
      {"libx264 ", "a.mp4", "libx264, which H.264 needs; install one that has it, or name a .webm file"},
      {"libvpx", "a.webm", "or name a .mp4 or .mkv file or a folder"},
      {"libx265", "a.mp4 --bits 10", "libx265, which H.265 needs; install one that has it, or name another --codec"},
      {"lib", "a.mkv", "or name a folder"},
  }));
  const Folder folder;
  const std::string script = "if [[ $* == *-encoders ]]; then \"$real\" \"$@\" | grep -v ' " + lacks +
                             "'; exit; fi\necho \"Unrecognized option 'crf'.\" >&2\nexit 1\n";
  check_refusal(run_script(folder, with_ffmpeg(folder, script) + tiny_zoom + "-o " + name), 1, advice);
}

}  // namespace hadal::detail::test
