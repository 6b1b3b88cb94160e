#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "engine/image_files/damage.hpp"
#include "engine/video_output/part_file.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// What a video or a render keeps on the disk, when other runs, damage, kills and odd names come in its way.

namespace hadal::detail::test {
namespace {

// Twelve frames, in three parts.
struct Clip : Folder {
  Clip() {
    write(
        "clip.toml",
        "[view]\nzoom = 4\n[iteration]\nlimit = 50\n[image]\nwidth = 32\nheight = 16\n[video]\nfps = 2\nseconds = 6\n");
  }

  [[nodiscard]] Outcome zoom(const std::string& arguments, const std::string& launcher = "") const {
    return Program(*this, "zoom clip.toml " + arguments, "true", launcher).wait();
  }

  void make(const std::string& arguments) const {
    const Outcome outcome = zoom(arguments);
    CAPTURE(arguments, outcome.err);
    REQUIRE(outcome.status == 0);
  }

  // The joining fails, so all parts stay.
  void leave_parts(const std::string& name) const {
    std::filesystem::create_directory(path("bin"));
    write("bin/ffmpeg", "#!/bin/sh\ncase $* in *concat*) exit 1;; esac\nPATH=${PATH#*:} exec ffmpeg \"$@\"\n");
    REQUIRE(Program(*this, "zoom clip.toml -o " + name, "chmod +x bin/ffmpeg && PATH=$PWD/bin:$PATH").wait().status ==
            1);
    std::filesystem::remove_all(path("bin"));
  }

  [[nodiscard]] Names names_in(const std::string& folder) const {
    Names all;
    for (const std::filesystem::path& file : std::filesystem::directory_iterator(path(folder)))
      all.push_back(file.filename());
    std::ranges::sort(all);
    return all;
  }

  void flip(const std::string& name, std::size_t place) const {
    std::string bytes = read(name);
    bytes.at(place) = static_cast<char>(bytes.at(place) ^ 4);
    write(name, bytes);
  }
};

// A launcher that writes the program's calls to the file "calls". The leak checker cannot run under it.
std::string traced(const std::string& flags) {
  return "env ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -qq -y -o calls " + flags;
}

const std::string storage_calls = "-f -e trace=/sync,/rename,/unlink";

TEST_CASE("A running video keeps other scenes out of its folder, and lets its own ranges in") {
  const Clip clip;
  // So slow that it has written nothing yet.
  const std::string slow = "--size 2000x2000 --samples 1024 --exact --threads 1 --progress json -o frames";
  {
    const Program first(clip, "zoom clip.toml --frames 0:6 " + slow);
    first.wait_for("start");
    first.send(SIGSTOP);
    check_refusal(clip.zoom("-o frames --frames 6:"), 2, "frames: a run of another scene");
    check_refusal(clip.zoom("-o frames --overwrite"), 2, "still writing");
    Program second(clip, "zoom clip.toml --frames 6: " + slow);
    second.wait_for("start");
    second.interrupt();
    CHECK(second.wait().status == 130);
    check_refusal(clip.zoom("-o frames"), 2, "still writing");
  }
  clip.make("-o frames --frames :1");
  CHECK(clip.names_in("frames") == Names{"frame_000000.png"});
}

TEST_CASE("A video file has one writer, and an ffmpeg that outlives a killed run holds no lock") {
  const Clip clip;
  std::filesystem::create_symlink("a.mp4", clip.path("link.mp4"));
  std::filesystem::create_directory(clip.path("bin"));
  // The joining waits for as long as the folder exists.
  clip.write("bin/ffmpeg", "#!/bin/sh\ncase $* in *concat*) echo joining >/proc/$PPID/fd/2; while [ -d '" +
                               clip.path("bin") +
                               "' ]; do sleep 0.1; done; exit;; esac\nPATH=${PATH#*:} exec ffmpeg \"$@\"\n");
  {
    const Program first(clip, "zoom clip.toml -o a.mp4", "chmod +x bin/ffmpeg && PATH=$PWD/bin:$PATH");
    first.wait_for("joining");
    for (const char* other : {"-o a.mp4", "-o link.mp4 --zoom 5 --overwrite", "-o a.mp4 --frames :2"})
      check_refusal(clip.zoom(other), 2, "another run is still writing");
  }
  clip.make("-o a.mp4");
  CHECK(clip.names() == Names{"a.mp4", "bin", "clip.toml", "link.mp4"});
}

TEST_CASE("A damaged frame or keyframe is made again with a warning") {
  const Clip clip;
  const bool zoomasm = GENERATE(false, true);
  const std::string command = zoomasm ? "-o f --frames :2 --zoomasm" : "-o f --frames :2";
  clip.make(command);
  const std::string name = "f/" + clip.names_in("f")[1];
  const std::string whole = clip.read(name);
  for (std::size_t place = 0; place < whole.size(); place += zoomasm ? 7 : 1) {
    clip.write(name, whole);
    clip.flip(name, place);
    CAPTURE(place);
    // An EXR that has lost the name of its checksum still has its pixels.
    if (zoomasm && place >= whole.find("hadal-checksum") && place < whole.find("hadal-video") - 8) continue;
    REQUIRE((zoomasm ? soundness_of_exr : soundness_of_png)(clip.path(name)) == Soundness::damaged);
  }
  std::string renamed = whole;
  renamed[whole.find("hadal video 2: ") + 20] = 'x';
  std::string spoilt = whole;
  spoilt.replace(whole.size() - 60, 4, "oops");
  for (const std::string& bytes :
       {spoilt, renamed, std::string(whole.size(), '\0'), whole.substr(0, 30), std::string()}) {
    clip.write(name, bytes);
    CHECK(clip.zoom(command).err == "hadal: warning: " + name.substr(2) + " is damaged, and is made again\n");
    CHECK((clip.read(name) == whole));
  }
  clip.write(name, "my own notes");
  check_refusal(clip.zoom(command), 2, "--overwrite");
}

TEST_CASE("A damaged part is made again, and a damaged recipe loses no part") {
  const Clip clip;
  clip.make("-o whole.mp4");
  clip.leave_parts("a.mp4");
  const std::string name = "a.mp4.parts/part_000004_000008.mp4";
  const std::string part = clip.read(name);
  CHECK(check_part(clip.path(name)).is_sound);
  for (std::size_t place = 0; place < part.size(); ++place) {
    clip.write(name, part);
    clip.flip(name, place);
    CAPTURE(place);
    REQUIRE_FALSE(check_part(clip.path(name)).is_sound);
  }
  clip.write(name, part);
  clip.flip(name, part.size() / 2);
  clip.write("a.mp4.parts/recipe.toml", GENERATE("", "# hadal video 1: repro"));
  check_refusal(clip.zoom("-o a.mp4 --zoom 5"), 2, "another scene");
  const std::string events = clip.zoom("-o a.mp4 --progress json").err;
  CHECK(events.starts_with(R"({"event":"start","frames":12,"done":8})"));
  CHECK(has(events, R"("warning","message":"part_000004_000008.mp4 is damaged)"));
  CHECK((clip.read("a.mp4") == clip.read("whole.mp4")));
  CHECK(clip.names() == Names{"a.mp4", "clip.toml", "whole.mp4"});
}

TEST_CASE("A result is synced before its kept work is deleted, and nothing else is") {
  const Clip clip;
  const std::string folder = std::filesystem::canonical(clip.path());
  const auto calls_of = [&](const std::string& command) {
    REQUIRE(Program(clip, command, "true", traced(storage_calls)).wait().status == 0);
    return clip.read("calls");
  };
  for (const auto& [command, result, work] :
       {std::tuple{"zoom clip.toml -o a.mp4", "\"a.mp4\"", "part_000000_000004.mp4\""},
        {"render clip.toml -o a.png --resume", "\"a.png\"", "a.png.resume\""}}) {
    const std::string calls = calls_of(command);
    CAPTURE(calls);
    const std::size_t deleted = calls.rfind(work);
    REQUIRE(deleted != std::string::npos);
    CHECK(calls.find("sync(") < calls.find(result));
    CHECK(calls.find(result) < calls.find('<' + folder + ">)"));
    CHECK(calls.find('<' + folder + ">)") < deleted);
  }
  for (const char* command : {"render clip.toml -o a.png --raw a.npy", "zoom clip.toml -o frames"})
    CHECK_FALSE(has(calls_of(command), "sync("));
}

TEST_CASE("What a kill at the very end leaves behind is cleared by the next run") {
  const Clip clip;
  const auto [command, moment] = GENERATE(table<std::string, std::string>({
      {"zoom clip.toml -o out.mp4", "fsync:signal=KILL:when=2"},
      {"render clip.toml --resume -o out.png", "/rename:signal=KILL"},
      {"render clip.toml --resume -o out.png", "fsync:signal=KILL:when=2"},
  }));
  CAPTURE(command, moment);
  const Names tidy{"calls", "clip.toml", command.substr(command.size() - 7)};
  REQUIRE(Program(clip, command, "true", traced("-f -e trace=fsync,/rename -e inject=" + moment)).wait().status != 0);
  REQUIRE(clip.names().size() > tidy.size());
  CHECK(run(clip, command).status == 0);
  CHECK(clip.names() == tidy);
}

TEST_CASE("The size of a frame or keyframe does not grow with the script") {
  const Clip clip;
  const std::string flags = GENERATE(" --frames :1", " --frames :1 --zoomasm");
  std::string script = "[iteration]\nlimit = 50\n[image]\nwidth = 32\nheight = 16\n[video]\nstart_zoom = 1\n";
  for (const std::string folder : {"short", "long"}) {
    for (int i = 0; i < (folder == "short" ? 1 : 100); ++i)
      script += "[[keyframe]]\nzoom = 2\n[[keyframe]]\nzoom = 1\n";
    clip.write("clip.toml", script);
    clip.make(std::string("-o ").append(folder).append(flags));
  }
  const std::string name = clip.names_in("long")[0];
  CHECK(clip.read("long/" + name).size() < clip.read("short/" + name).size() + 100);
  CHECK(run(clip, "render -o still.png long/" + name).status == 0);
}

TEST_CASE("Outputs with the longest names keep their work, each its own") {
  const Clip clip;
  const std::string stem(250, 'n');
  clip.leave_parts(stem + "1.mp4");
  clip.make("--zoom 5 -o " + stem + "2.mp4");
  CHECK(has(clip.zoom("--progress json -o " + stem + "1.mp4").err, R"("frames":12,"done":12})"));
  check_refusal(clip.zoom("-o " + stem + "12.mp4"), 1, "cannot write: file name too long");

  const std::string render = "render --size 100x640 --resume -o " + stem + "1.png";
  CHECK(has(Program(clip, render, "ulimit -f 40").wait().err, "of 10 bands"));
  const Outcome resumed = run(clip, render);
  CHECK((resumed.status == 0 && !has(resumed.err, "nothing to resume")));
  CHECK(clip.names() == Names{"clip.toml", stem + "1.mp4", stem + "1.png", stem + "2.mp4"});
}

TEST_CASE("An output that is a mount point is written in place, even in a folder that cannot be written") {
  const Clip clip;
  if (run_script(clip, "unshare -rm mount --bind . .").status != 0) {
    WARN("this user may not mount files, so that is not tested");
    return;
  }
  const auto [command, name] = GENERATE(table<std::string, std::string>(
      {{"zoom clip.toml", "a.mp4"}, {"render clip.toml --resume", "a.png"}, {"convert clip.toml", "a.kfr"}}));
  const std::string to = name == "a.kfr" ? " " : " -o ";
  REQUIRE(run(clip, command + to + name).status == 0);
  for (const char* folder : {"box", "tmp"}) std::filesystem::create_directory(clip.path(folder));
  clip.write("box/" + name, "");
  for (const std::string access : {"rw", "ro"}) {
    clip.write("outside", std::string(100'000, 'x'));
    clip.write("mount", fmt::format("mount --bind box box; mount -o remount,bind,{} box; mount --bind outside box/{}; "
                                    "TMPDIR=$PWD/tmp exec \"$@\"",
                                    access, name));
    const Outcome outcome =
        Program(clip, fmt::format("{}{}box/{}", command, to, name), "true", "unshare -rm sh -e mount").wait();
    CAPTURE(command, access, outcome.err);
    CHECK(outcome.status == 0);
    CHECK((clip.read("outside") == clip.read(name)));
    CHECK((clip.names_in("box") == Names{name} && clip.names_in("tmp").empty()));
  }
}

TEST_CASE("ffmpeg's memory is counted") {
  const Clip clip;
  // At this effort, ffmpeg alone needs over 110 MB for a million pixels.
  const std::string flags = " --size 1000x1000 --exact --frames :1 --memory 100M";
  check_refusal(clip.zoom("-o a.mp4 --effort medium" + flags), 1, "memory");
  clip.make("-o frames" + flags);
}

}  // namespace
}  // namespace hadal::detail::test
