#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <thread>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::test {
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

TEST_CASE("Ctrl-C ends a render with status 130 and no new file") {
  const Folder folder;
  folder.write("a.png", "old");
  // The warning shows that the work has begun.
  Program program(folder, "render --zoom 1e9 --arithmetic float --samples 1024 --limit 1e6 -o a.png --raw a.npy");
  for (int i = 0; i < 6000 && program.messages().empty(); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  program.interrupt();
  CHECK(program.wait().status == 130);
  CHECK(folder.names() == Names{"a.png"});
  CHECK(folder.read("a.png") == "old");
}

TEST_CASE("A terminal gets a progress bar") {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  REQUIRE((terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0));
  const Folder folder;
  Program program(folder, std::string("render --samples 1024 --size 2000x2000 --limit 1000 2>") + ptsname(terminal));
  std::string shown;
  std::array<char, 256> block{};
  while (!has(shown, " left")) {
    const ssize_t length = read(terminal, block.data(), block.size());
    REQUIRE(length > 0);
    shown.append(block.data(), static_cast<std::size_t>(length));
  }
  CHECK(has(shown, "\rpixels"));
  program.interrupt();
  CHECK(program.wait().status == 130);
  close(terminal);
}

}  // namespace
}  // namespace hadal::test
