#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <thread>

#include "engine/image_files/exr_reader.hpp"
#include "engine/image_files/resume_file.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/cli/terminal.hpp"

namespace hadal::detail::test {
namespace {

// Hours of work: orbits next to the cusp take 1e10 steps to escape.
const char* const endless = "render --re 0.2500000000000000001 --zoom 1e21 --limit 1e12 --arithmetic mpfr ";

TEST_CASE("render puts each count at its pixel") {
  const Folder folder;
  // The pixels are 1 apart: i, 1 + i and 2 + i, above 0, 1 and 2.
  const Outcome outcome = run(folder, "render --re 1 --im 0.5 --zoom 2 --size 3x2 --limit 9 --raw a.npy -o a.png");
  REQUIRE(outcome.status == 0);
  CHECK(outcome.out.empty());
  CHECK(outcome.err.empty());
  CHECK(has(folder.read("a.npy"), "(2, 3)"));
  const std::vector<double> counts = npy_values(folder.read("a.npy"));
  REQUIRE(counts.size() == 6);
  CHECK(std::isinf(counts[3]));
  // 1, 2, 5, 26, 677 and 2, 6, 38, 1446.
  CHECK_THAT(counts[4], Catch::Matchers::WithinAbs(6 - std::log2(std::log2(677)), 1e-3));
  CHECK_THAT(counts[5], Catch::Matchers::WithinAbs(5 - std::log2(std::log2(1446)), 1e-3));

  const Image image = decode_png(folder.read("a.png"));
  CHECK(image.width == 3);
  CHECK(image.height == 2);
  CHECK(image.rgb[9] + image.rgb[10] + image.rgb[11] == 0);
  CHECK(image.rgb[12] + image.rgb[13] + image.rgb[14] > 0);
}

TEST_CASE("render names the picture after the scene, unless only counts are wanted") {
  const auto [arguments, made] = GENERATE(table<std::string, std::string>({
      {"a.b.toml", "a.b.png"},
      {"- <a.b.toml", "hadal.png"},
      {"", "hadal.png"},
      {"a.b.toml --raw a.npy", "a.npy"},
  }));
  const Folder folder;
  folder.write("a.b.toml", "");
  CHECK(run(folder, "render --size 8x8 " + arguments).status == 0);
  CHECK(folder.names().size() == 2);
  CHECK_FALSE(folder.read(made).empty());
}

TEST_CASE("render writes to standard output") {
  const Folder folder;
  const Outcome outcome = run(folder, std::string("render --size 13x7 --stats -o ") + GENERATE("-", "/dev/fd/1"));
  CHECK(decode_png(outcome.out).width == 13);
  CHECK(folder.names().empty());
  for (const char* name : {"arithmetic", "bits", "iterations", "skipped", "rebases", "pixel time"}) {
    CHECK(has(outcome.err, name));
  }
}

TEST_CASE("Threads change no byte, and samples no count") {
  const Folder folder;
  folder.write("a.toml",
               std::string("image = {width = 150, height = 101}\ncolor.boundary = ") + GENERATE("false", "true"));
  REQUIRE(run(folder, "render a.toml --threads 1 --samples 3 -o 1.png --raw 1.npy").status == 0);
  REQUIRE(run(folder, "render a.toml --threads 5 --samples 3 -o 5.png --raw 5.npy").status == 0);
  REQUIRE(run(folder, "render a.toml --raw plain.npy").status == 0);
  CHECK((folder.read("1.png") == folder.read("5.png")));
  CHECK((folder.read("1.npy") == folder.read("5.npy")));
  CHECK((folder.read("1.npy") == folder.read("plain.npy")));
}

TEST_CASE("A forced arithmetic that is too coarse gets a warning") {
  const Folder folder;
  const Outcome outcome = run(folder, "render --zoom 1e9 --size 8x8 --limit 10 --arithmetic float");
  CHECK(outcome.status == 0);
  CHECK(outcome.err.starts_with("hadal: warning: float"));
}

TEST_CASE("A refused render iterates nothing and harms no file") {
  const Folder folder;
  folder.write("a.png", "old");
  folder.write("a.toml", "[view]\nzomo = 1");
  folder.write("b.toml", "# mine");
  const auto refused = [&](const char* arguments, int status, const char* cause) {
    check_refusal(run(folder, std::string(endless) + arguments), status, cause);
  };
  refused("a.toml", 2, "a.toml:2: unknown key");
  refused("b.toml --raw ./b.toml", 2, "the scene itself");
  refused("- --raw b.toml <b.toml", 2, "the scene itself");
  refused("-o a.png --raw ./a.png", 2, "the same file");
  refused("-o a.jpg", 2, "not supported");
  refused("--depth 12", 2, "8 or 16");
  refused("-o - --resume", 2, "name a plain file");
  check_refusal(Program(folder, std::string(endless) + "--raw a.npy", "ulimit -f 100").wait(), 1,
                "a.npy: cannot write");
  refused("--threads 0", 2, "--threads");
  refused("--memory lots", 2, "--memory");
  refused("-o a.png --raw none/a.npy", 1, "none/a.npy: cannot write");
  refused("-o a.png --memory 1.5M", 1, "the limit is 1.5 MB");
  refused("-o a.png --size 1000000x1000000 --memory 1G", 1, "GB of memory");
  CHECK(folder.names() == Names{"a.png", "a.toml", "b.toml"});
  CHECK(folder.read("a.png") == "old");
  CHECK(folder.read("b.toml") == "# mine");
}

TEST_CASE("A write that fails leaves both earlier files") {
  const Folder folder;
  folder.write("a.png", "old");
  folder.write("a.npy", "old");
  // 51,200 bytes hold the picture but not the 80,000 of the counts.
  check_refusal(Program(folder, "render --size 100x100 -o a.png --raw a.npy", "ulimit -f 100").wait(), 1,
                "a.npy: cannot write");
  check_refusal(run(folder, "render --size 8x8 -o - >/dev/full"), 1, "no space left");
  CHECK(folder.names() == Names{"a.npy", "a.png"});
  CHECK(folder.read("a.png") == "old");
  CHECK(folder.read("a.npy") == "old");
}

TEST_CASE("An image draws itself again, and is not overwritten by that") {
  const std::string name = GENERATE("a.png", "a.exr");
  const Folder folder;
  const std::string scene = "--re 0 --im 1 --zoom 1e30 --rotation 10 --samples 3 --adaptive --depth 16 --offset 0.3 ";
  REQUIRE(run(folder, "render --size 20x10 " + scene + "-o " + name).status == 0);
  REQUIRE(run(folder, "render --size 40x70 " + scene + "-o direct.png").status == 0);
  REQUIRE(run(folder, "render --size 40x70 -o again.png " + name).status == 0);
  CHECK((folder.read("again.png") == folder.read("direct.png")));
  CHECK(deep_png_values(folder.read("again.png")).size() == 3 * 40 * 70);
  check_refusal(run(folder, "render again.png"), 2, "the scene itself");
}

int largest_difference(const Folder& folder, const char* first, const char* second) {
  const Image a = decode_png(folder.read(first));
  const Image b = decode_png(folder.read(second));
  REQUIRE(a.rgb.size() == b.rgb.size());
  int largest = 0;
  for (std::size_t i = 0; i < a.rgb.size(); ++i) largest = std::max(largest, std::abs(a.rgb[i] - b.rgb[i]));
  return largest;
}

// A fraction has 24 bits in the file, so a colour may round the other way.
TEST_CASE("recolor gives the picture that render would, with the same colours or with new ones") {
  const std::string scene =
      GENERATE("--samples 2 --offset 0.2 ", "--re 0 --im 1 --zoom 1e40 --limit 5e9 ", "--escape-radius 2 ");
  const Folder folder;
  REQUIRE(run(folder, "render --size 90x140 -o a.exr " + scene).status == 0);
  for (const std::string colors : {"", "--boundary", "--source bands", "--source distance --transfer log"}) {
    CAPTURE(scene, colors);
    const Outcome outcome = run(folder, "recolor a.exr " + colors);
    REQUIRE(outcome.status == 0);
    CHECK(outcome.err.empty());
    // The scene of the new picture is that of a direct render.
    REQUIRE(run(folder, "render a.png -o direct.png").status == 0);
    CHECK(largest_difference(folder, "a.png", "direct.png") <= 1);
    if (!colors.empty()) continue;
    REQUIRE(run(folder, "render a.exr --samples 1 -o same.png").status == 0);
    CHECK((folder.read("same.png") == folder.read("direct.png")));
  }
}

TEST_CASE("recolor matches render where chaotic pixels lie on the edges of bands") {
  const Folder folder;
  const std::string render = "render " + source_path("scenes/pinwheel.toml") + " --size 960x540 --samples 1 -o ";
  for (const std::string& command : {render + "a.exr", render + "direct.png", std::string("recolor a.exr")}) {
    REQUIRE(run(folder, command).status == 0);
  }
  CHECK(largest_difference(folder, "a.png", "direct.png") <= 1);
}

TEST_CASE("recolor reads the channels as each peer means them") {
  // One pixel with the count 3 and the set straight below it, one inside, and one never computed.
  const auto [attribute, text, stored, dey] = GENERATE(table<std::string, std::string, std::uint32_t, float>({
      {"KallesFraktaler2+", "Re: 0\r\nIm: 0\r\nZoom: 1\r\n", 1026, 0.9F},
      {"Fraktaler3", "program = \"fraktaler-3\"\n", 1027, -0.9F},
  }));
  const auto write = [](const Folder& folder, const ExrAttributes& attributes, std::uint32_t count, float up) {
    folder.write("a.exr", encode_exr({3, 1, attributes}, {{"N", std::vector<std::uint32_t>{count, 0xffffffff, 0}},
                                                          {"NF", std::vector{0.5F, NAN, NAN}},
                                                          {"DEX", std::vector{0.0F, NAN, 0.0F}},
                                                          {"DEY", std::vector{up, NAN, 0.0F}}}));
  };
  const Folder folder;
  write(folder, {{attribute, text}, {"IterationsBias", "1024"}}, stored, dey);
  const auto red = [&](const std::string& flags) {
    const Outcome outcome =
        run(folder,
            "recolor a.exr -o - --source bands --transfer linear --density 0.1 --offset 0 --shift 0 "
            "--wrap clamped --palette '#000000, #fafafa' --interpolation srgb --interior '#0000ff' " +
                flags);
    CAPTURE(outcome.err);
    const Image image = decode_png(outcome.out);
    CHECK(image.rgb[5] + image.rgb[8] == 2 * 255);
    return int{image.rgb[0]};
  };
  CHECK(red("--light 0") == 75);
  CHECK(red("--boundary --light 1 --light-angle 90") > red("--boundary --light 1 --light-angle 270"));
}

TEST_CASE("recolor refuses what has no counts, and colours counts that have no scene") {
  const Folder folder;
  folder.write("text.exr", "[view]");
  folder.write("rgb.exr", encode_exr({1, 1, {}}, {{"R", std::vector{1.0F}}}));
  folder.write("bare.exr", encode_exr({1, 1, {}}, {{"N", std::vector<std::uint32_t>{2000}}}));
  check_refusal(run(folder, "recolor none.exr"), 2, "none.exr: cannot read");
  check_refusal(run(folder, "recolor text.exr"), 2, "not an EXR");
  check_refusal(run(folder, "recolor rgb.exr"), 2, "no counts");
  check_refusal(run(folder, "recolor bare.exr -o b.exr"), 2, "name a .png file");
  CHECK(has(run(folder, "recolor bare.exr --boundary").err, "estimated"));
  CHECK(folder.names() == Names{"bare.exr", "bare.png", "rgb.exr", "text.exr"});
}

// 100 x 640 pixels are ten bands.
TEST_CASE("A render that is killed goes on with --resume, and ends with the same bytes") {
  const std::string name = GENERATE("a.png", "a.exr");
  const std::string render = "render --size 100x640 --samples 2 --stats -o ";
  const Folder folder;
  REQUIRE(mkfifo(folder.path("pipe").c_str(), 0600) == 0);
  const int pipe = open(folder.path("pipe").c_str(), O_RDWR | O_CLOEXEC);
  {
    // The pipe holds the render up, somewhere after the counts of the second band have begun.
    const Program killed(folder, render + name + " --resume --raw pipe");
    std::array<char, 4096> block{};
    for (ssize_t got = 0; got < 60'000; got += read(pipe, block.data(), block.size())) {
      pollfd wanted{pipe, POLLIN, 0};
      REQUIRE(poll(&wanted, 1, 60'000) == 1);
    }
    check_refusal(run(folder, render + name), 2, "still running");
  }
  close(pipe);
  REQUIRE(folder.names() == Names{name + ".resume", "pipe"});
  check_refusal(run(folder, render + name + " --resume --raw a.npy --zoom 2"), 2, "another render, with zoom = ");
  check_refusal(run(folder, render + name + " --resume --raw a.npy --palette ember"), 2, "without palette = ");
  check_refusal(run(folder, render + name + " --resume"), 2, "raw yes");

  const Outcome resumed = run(folder, render + name + " --resume --raw a.npy");
  CHECK(std::stoi(resumed.err.substr(resumed.err.find("samples") + 7)) <= 2 * 100 * 512);
  CHECK_FALSE(std::filesystem::exists(folder.path(name + ".resume")));
  REQUIRE(run(folder, render + "plain-" + name + " --raw plain.npy").status == 0);
  CHECK((folder.read(name) == folder.read("plain-" + name)));
  CHECK((folder.read("a.npy") == folder.read("plain.npy")));
}

TEST_CASE("Kept bands outlast a full disk, and only a little work is ever thrown away") {
  const std::string render = "render --size 100x640 -o a.png ";
  const Folder folder;
  const Outcome full = Program(folder, render + "--resume", "ulimit -f 40").wait();
  CHECK(full.status == 1);
  CHECK(has(full.err, "of 10 bands; the same command with --resume"));
  REQUIRE(folder.names() == Names{"a.png.resume"});
  const std::string kept = folder.read("a.png.resume");

  ResumeFile(folder.path("a.png.resume"), "").keep(9, "", 7200);
  check_refusal(run(folder, render), 2, "holds 120 min of this render");
  folder.write("a.png.resume", "hadal resume 2\n");
  check_refusal(run(folder, render), 2, "newer");
  folder.write("a.png.resume", "my own notes");
  check_refusal(run(folder, render), 2, "not a resume file");
  folder.write("a.png.resume", kept);
  CHECK(has(run(folder, render).err, "starting afresh"));
  CHECK(folder.names() == Names{"a.png"});
}

TEST_CASE("Ctrl-C ends a render with status 130 and no new file") {
  const Folder folder;
  folder.write("a.png", "old");
  // The warning shows that the work has begun.
  Program program(folder, "render --zoom 1e9 --arithmetic float --samples 1024 --limit 1e6 -o a.png --raw a.npy");
  program.wait_for("warning");
  program.interrupt();
  CHECK(program.wait().status == 130);
  CHECK(folder.names() == Names{"a.png"});
  CHECK(folder.read("a.png") == "old");
}

TEST_CASE("A terminal gets a progress bar") {
  const Terminal terminal;
  const Folder folder;
  Program program(folder, "render --samples 1024 --size 2000x2000 --limit 1000" + terminal.redirection());
  CHECK(has(terminal.wait_for(" left"), "\rpixels"));
  program.interrupt();
  CHECK(program.wait().status == 130);
}

TEST_CASE("A terminal is told the name that hadal chose for a result") {
  const Folder folder;
  folder.write("a.toml", "[image]\nwidth = 32\nheight = 18\n");
  REQUIRE(run(folder, "render a.toml -o b.exr").status == 0);
  for (const auto& [command, name] : {std::pair{"render a.toml", "a.png"},
                                      {"recolor b.exr", "b.png"},
                                      {"zoom a.toml --zoom 4 --seconds 0.1", "a.mp4"}}) {
    const Terminal terminal;
    REQUIRE(run(folder, command + terminal.redirection()).status == 0);
    CHECK(has(terminal.wait_for(name), std::string("hadal: wrote ") + name));
    CHECK_FALSE(folder.read(name).empty());
  }
  CHECK(run(folder, "render a.toml").err.empty());
}

}  // namespace
}  // namespace hadal::detail::test
