#include <chrono>
#include <csignal>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <sstream>
#include <thread>

#include "tests/video/tour.hpp"

namespace hadal::detail::test {
namespace {

namespace fs = std::filesystem;

}  // namespace

TEST_CASE("any range of frames has the bytes of a whole run, on any number of threads") {
  const Tour studio;
  const std::string method = GENERATE(as<std::string>(), "", "--exact", "--zoomasm --samples 2",
                                      "--shutter 270 --show-zoom --bits 10 --samples 8", "--draft",
                                      "--formula burning-ship --zoom 1e19 --stretch 2 --shutter 90");
  if (has(method, "zoomasm"))
    studio.write("tour.toml", "[view]\nzoom = 1e6\n[iteration]\nlimit = 100\n[image]\nwidth = 32\nheight = 18");
  studio.zoom("-o whole " + method);
  for (const char* range : {"17:1000 --threads 1", "7:17 --threads 3", ":7"})
    studio.zoom("-o pieces " + method + " --frames " + range);
  CHECK((studio.files("whole") == studio.files("pieces")));
  if (has(method, "zoomasm")) return;
  REQUIRE(studio.files("whole").size() == 30);
  CHECK(studio.files("whole").begin()->first == "frame_000000.png");
  CHECK(nlohmann::json::parse(run(studio, "info whole/frame_000029.png --json").out)["zoom"] == "1e18");
}

TEST_CASE("info and the progress events count the frames") {
  const Tour studio;
  const auto facts = nlohmann::json::parse(run(studio, "info tour.toml --json").out);
  CHECK((facts["frames"] == 30 && facts["seconds"] == 6 && facts["fps"] == 5));

  std::istringstream lines(studio.zoom_saying("-o frames --fps 2 --seconds 2 --progress json"));
  std::vector<nlohmann::json> events;
  for (std::string line; std::getline(lines, line);) events.push_back(nlohmann::json::parse(line));
  CHECK(events.front() == nlohmann::json{{"event", "start"}, {"frames", 4}, {"done", 0}});
  CHECK(events.back()["event"] == "done");
  const nlohmann::json& last = events[events.size() - 2];
  CHECK((last["frame"] == 3 && last["done"] == 4 && last["zoom"] == "1.00e18" && last["remaining"] == 0));
}

TEST_CASE("a video file has every frame, evenly timed and tagged, whatever its name") {
  const Tour studio;
  const auto [name, codec] =
      GENERATE(table<std::string, std::string>({{"-a b:c?#'.mp4", "h264"}, {"x.mkv", "h264"}, {"x.webm", "vp9"}}));
  studio.zoom("--fps 7.5 --frames 14: -o \"./" + name + '"');
  CHECK(studio.names().size() == 2);
  const auto probe =
      nlohmann::json::parse(studio.shell("ffprobe -v error -of json -show_streams -show_frames \"file:" + name + '"'));
  const auto& stream = probe["streams"][0];
  CHECK((stream["codec_name"] == codec && stream["pix_fmt"] == "yuv420p" && stream["color_range"] == "tv"));
  CHECK((stream["color_space"] == "bt709" && stream["color_primaries"] == "bt709" &&
         stream["color_transfer"] == "iec61966-2-1"));
  REQUIRE(probe["frames"].size() == 31);
  for (std::size_t i = 0; i < 31; ++i) {
    CHECK_THAT(std::stod(probe["frames"][i]["pts_time"].get<std::string>()),
               Catch::Matchers::WithinAbs(static_cast<double>(i) / 7.5, 0.001));
  }
}

TEST_CASE("a video file decodes to its colours") {
  const Tour studio;
  studio.write("tour.toml",
               "[view]\nre = 9\nzoom = 9\n[video]\nstart_zoom = 8\nseconds = 0.1\n[color]\nsource = 'plain'\npalette = "
               "['#20c060']");
  studio.zoom("--size 32x32 --crf 1 -o green.mp4");
  const std::string rgb =
      studio.shell("ffmpeg -v error -i green.mp4 -sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgb24 -");
  REQUIRE(rgb.size() == 6 * 32 * 32 * 3);
  // Eight-bit YUV loses up to two steps. The wrong matrix would lose twenty.
  for (const auto& [channel, level] : {std::pair{0U, 0x20}, {1U, 0xc0}, {2U, 0x60}})
    CHECK(std::abs(static_cast<std::uint8_t>(rgb[channel]) - level) <= 2);
}

TEST_CASE("what cannot work is refused before the work starts") {
  const Tour studio;
  // Its orbit alone would take hours.
  studio.write("tour.toml",
               "[view]\nre = -2\n[image]\nwidth = 64\nheight = 36\n[video]\nfps = 5\n"
               "[[keyframe]]\ntime = 6\nre = -1.9\nzoom = 1e999999");
  const auto refusal = [&](const std::string& arguments, const std::string& setup = "true") {
    return Program(studio, "zoom tour.toml --no-cache " + arguments, setup).wait();
  };
  check_refusal(refusal("-o a.mp4 --size 65x36"), 2, "even width and height");
  check_refusal(refusal("-o a.gif"), 2, ".mp4, .mkv or .webm");
  check_refusal(refusal("-o a --frames 30:40"), 2, "frames 0 to 29");
  check_refusal(refusal("-o a --zoomasm"), 2, "one centre");
  check_refusal(refusal("-o a --size 8000x8000 --memory 1G"), 1, "memory");
  check_refusal(refusal("-o missing/a.mp4"), 1, "cannot write");
  check_refusal(refusal("-o tour.toml/"), 1, "cannot write");
  check_refusal(refusal("-o a.mp4", "PATH=$PWD"), 1, "ffmpeg was not found");
  studio.write("ffmpeg", "#!/bin/sh\necho Unknown encoder >&2\nexit 1\n");
  check_refusal(refusal("-o a.mp4", "chmod +x ffmpeg && PATH=$PWD"), 1, "ffmpeg failed: Unknown encoder");
  CHECK(studio.names() == Names{"ffmpeg", "tour.toml"});
}

TEST_CASE("a video goes on after Ctrl-C, kill -9 and a full disk, and ends with the same bytes") {
  const Tour studio;
  const std::string type = GENERATE(as<std::string>(), "", ".mp4");
  // The frames that follow each signal take a hundred times as long as it does.
  const std::string size =
      type.empty() ? " --fps 16 --seconds 40 --size 128x72" : " --fps 16 --seconds 8 --size 128x72";
  const std::string flags = size + " --progress json";
  studio.zoom("-o whole" + type + flags);
  const std::string command = "zoom tour.toml -o broken" + type + flags;

  check_refusal(Program(studio, "zoom tour.toml -o broken" + type + size, "ulimit -f 6").wait(), 1, "too large");
  for (const auto& [signal, status, frame] : {std::tuple{SIGKILL, -SIGKILL, 31}, {SIGINT, 130, 63}}) {
    Program program(studio, command);
    program.wait_for("\"frame\":" + std::to_string(frame) + ',');
    program.send(signal);
    REQUIRE(program.wait().status == status);
  }
  if (!type.empty()) fs::resize_file(studio.path("broken.mp4.parts/part_000000_000032.mp4"), 999);
  CHECK(frames_kept(studio.zoom_saying("-o broken" + type + flags)) >= (type.empty() ? 64 : 32));
  CHECK((type.empty() ? studio.files("whole") == studio.files("broken")
                      : studio.read("whole.mp4") == studio.read("broken.mp4")));
  CHECK(studio.names() == Names{"broken" + type, "tour.toml", "whole" + type});
}

TEST_CASE("another video's frames are neither mixed in nor replaced without being asked") {
  const Tour studio;
  studio.zoom("-o frames --frames 0:3");
  studio.write("frames/frame_1.png", "mine");
  const auto before = studio.files("frames");
  for (const char* change :
       {"--exact", "--fps 6", "--offset 0.1", "--draft", "--shutter 90", "--show-zoom", "--bits 10"}) {
    check_refusal(run(studio, std::string("zoom tour.toml -o frames --frames 5:6 ") + change), 2,
                  "frame_000000.png: this is from another scene");
  }
  // One that was cut off is made again.
  studio.write("frames/frame_000001.png",
               before.at("frame_000001.png").substr(0, before.at("frame_000001.png").size() - 99));
  CHECK(frames_kept(studio.zoom_saying("-o frames --frames 0:3 --progress json")) == 2);
  CHECK((studio.files("frames") == before));

  studio.zoom("-o frames --frames 5:6 --exact --overwrite");
  CHECK(studio.files("frames").size() == 2);
  CHECK(studio.read("frames/frame_1.png") == "mine");
}

TEST_CASE("a finished video is neither made again nor replaced by another without being asked") {
  const Tour studio;
  fs::create_symlink("real.mkv", studio.path("link.mkv"));
  studio.zoom("-o link.mkv --frames 0:4");
  const std::string first = studio.read("real.mkv");
  CHECK(frames_kept(studio.zoom_saying("-o real.mkv --frames 0:4 --progress json")) == 4);
  check_refusal(run(studio, "zoom tour.toml -o real.mkv --frames 0:2"), 2, "--overwrite");
  CHECK((studio.read("link.mkv") == first));
  studio.zoom("-o real.mkv --frames 0:2 --overwrite");
  CHECK((studio.read("link.mkv") != first));
}

TEST_CASE("a finished video that was cut off is made again") {
  const Tour studio;
  const std::string name = GENERATE("a.mp4", "a.mkv", "a.webm");
  const std::string command = "--frames 0:4 --progress json -o " + name;
  CHECK(frames_kept(studio.zoom_saying(command)) == 0);
  const std::string whole = studio.read(name);
  CHECK(frames_kept(studio.zoom_saying(command)) == 4);
  studio.write(name, whole.substr(0, whole.size() - 1));
  CHECK(frames_kept(studio.zoom_saying(command)) == 0);
  CHECK((studio.read(name) == whole));
}

TEST_CASE("three ranks with no files in common make what one process does", "[mpi]") {
  const Tour studio;
  for (const std::string type : {"", ".mp4"}) {
    studio.zoom("-o one" + type);
    studio.zoom("--threads 1 -o three" + type, three_ranks());
  }
  CHECK((studio.files("one") == studio.files("three")));
  CHECK((studio.read("one.mp4") == studio.read("three.mp4")));

  const std::string still = "render tour.toml --zoom 1e30 --size 700x1500 --palette tour.map ";
  studio.write("tour.map", "255 0 0\n0 0 255\n");
  REQUIRE(run(studio, still + "-o one.png --raw one.npy").status == 0);
  REQUIRE(Program(studio, still + "-o three.png --raw three.npy", "true", three_ranks()).wait().status == 0);
  CHECK((studio.read("one.png") == studio.read("three.png") && studio.read("one.npy") == studio.read("three.npy")));
  CHECK(studio.files("away").empty());
}

TEST_CASE("a rank that dies ends the job, and a rerun goes on", "[mpi]") {
  const Tour studio;
  const std::string flags = " --fps 100 --size 320x180 --progress json -o frames";
  Program program(studio, "zoom tour.toml" + flags, "true", three_ranks("echo $$ > ../rank$OMPI_COMM_WORLD_RANK"));
  program.wait_for("\"done\":3,");
  REQUIRE(kill(std::stoi(studio.read("rank2")), SIGKILL) == 0);
  const Outcome outcome = program.wait();
  CHECK(outcome.status != 0);
  CHECK(has(outcome.out + outcome.err, "rank 2"));
  const std::string first = studio.files("frames").lower_bound("frame_")->first;
  const int number = std::stoi(first.substr(6));
  CHECK(frames_kept(
            studio.zoom_saying(flags + " --frames " + std::to_string(number) + ':' + std::to_string(number + 2))) >= 1);
}

}  // namespace hadal::detail::test
