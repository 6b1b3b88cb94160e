#include <cstring>
#include <nlohmann/json.hpp>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/cli/terminal.hpp"

namespace hadal::detail::test {
namespace {

using nlohmann::json;

constexpr const char* spiral = R"([view]
re = -0.5621
im = 0.6428
zoom = 1e5
[iteration]
limit = 1000
[image]
width = 40
height = 30)";

TEST_CASE("verify passes a right render and fails a wrong one") {
  const Folder folder;
  folder.write("a.toml", spiral);
  const Outcome right = run(folder, "verify a.toml --probes 50 --threads 3");
  CHECK(right.status == 0);
  CHECK(right.out.starts_with("a.toml: passed: "));
  CHECK(right.err.empty());

  const Outcome wrong = run(folder, "verify - --arithmetic float --json --junit a.xml <a.toml");
  CHECK(wrong.status == 1);
  CHECK(has(wrong.err, "wrong probes"));
  const json report = json::parse(wrong.out);
  CHECK(report["verdict"] == "failed");
  CHECK(report["right"].get<int>() + report["wrong"].get<int>() + report["chaotic"].get<int>() == 400);
  CHECK(report["scenes"][0]["arithmetic"] == "float");
  CHECK(has(folder.read("a.xml"), R"(tests="1" failures="1")"));
  CHECK(has(folder.read("a.xml"), "<failure message="));
}

TEST_CASE("verify --raw takes the size from the file, and finds and maps one wrong pixel") {
  const Folder folder;
  REQUIRE(run(folder, "render --size 32x20 --raw a.npy").status == 0);
  CHECK(run(folder, "verify --raw - <a.npy").status == 0);
  REQUIRE(run(folder, "render --size 33x33 --re -1 --zoom 4 --limit 200 --raw a.npy").status == 0);

  // The middle pixel is the nucleus of period 2.
  std::string bytes = folder.read("a.npy");
  const double spoilt = 50;
  std::memcpy(&bytes[bytes.size() - (16 * 33 + 17) * sizeof(double)], &spoilt, sizeof(double));
  folder.write("a.npy", bytes);
  const Outcome outcome =
      run(folder, "verify --re -1 --zoom 4 --limit 200 --raw a.npy --probes all --json --map a.png");
  CHECK(outcome.status == 1);
  const json scene = json::parse(outcome.out)["scenes"][0];
  CHECK(scene["width"] == 33);
  CHECK(scene["arithmetic"].is_null());
  CHECK(scene["worst"]["truth"].is_null());

  const Image map = decode_png(folder.read("a.png"));
  REQUIRE((map.width == 33 && map.height == 33));
  int red = 0;
  const auto is_red = [&](std::size_t i) { return map.rgb[3 * i] == 255 && map.rgb[3 * i + 1] < 100; };
  for (std::size_t i = 0; i < 33 * 33; ++i) red += is_red(i) ? 1 : 0;
  CHECK(is_red(16 * 33 + 16));
  CHECK(red == 1);
  CHECK(scene["wrong"] == 1);
  CHECK((scene["worst"]["x"] == 16 && scene["worst"]["y"] == 16 && scene["worst"]["value"] == 50));
}

TEST_CASE("verify says so when too few probes could be judged") {
  const Folder folder;
  const std::string needle = "verify --re -1.9 --zoom 1e12 --size 50x1 --limit 1000";
  const Outcome outcome = run(folder, needle);
  CHECK(outcome.status == 0);
  CHECK(has(outcome.out, "inconclusive: 0 right, 0 wrong, 50 chaotic; too few"));
  CHECK(json::parse(run(folder, needle + " --json").out)["scenes"][0]["worst"].is_null());
  const std::string xml = run(folder, needle + " --junit -").out;
  CHECK((xml.starts_with("<?xml") && has(xml, "<skipped ")));
}

TEST_CASE("Saved truth gives the same report later, and only for its own scene") {
  const Folder folder;
  folder.write("a.toml", spiral);
  folder.write("b.toml", "[image]\nwidth = 20\nheight = 10");
  const Outcome first = run(folder, "verify a.toml b.toml --probes 60 --save-truth . --json");
  REQUIRE(first.status == 0);
  CHECK(json::parse(first.out)["scenes"].size() == 2);
  CHECK(run(folder, "verify a.toml b.toml --truth . --json").out == first.out);
  CHECK(run(folder, "verify a.toml --truth a.truth --arithmetic float").status == 1);
  check_refusal(run(folder, "verify b.toml --truth a.truth"), 2, "a.truth:2: this is the truth of another scene");
}

TEST_CASE("A scene's name stays text in every report") {
  const Folder folder;
  folder.write("<a&\"\n\xff\xef\xbf\xbf", spiral);
  const Outcome outcome = run(folder, "verify '<a&\"\n\xff\xef\xbf\xbf' --probes 5 --json --junit a.xml");
  CHECK(json::parse(outcome.out)["scenes"][0]["scene"] == "<a&\"\n\xef\xbf\xbd\xef\xbf\xbf");
  CHECK(has(folder.read("a.xml"), "name=\"&#60;a&#38;&#34;\\x0a\\xff\xef\xbf\xbd\""));
}

TEST_CASE("verify refuses bad input before it works or writes") {
  const Folder folder;
  folder.write("a.toml", spiral);
  REQUIRE(run(folder, "render a.toml --raw a.npy").status == 0);
  const auto refused = [&](const std::string& arguments, int status, const char* cause) {
    check_refusal(run(folder, "verify a.toml " + arguments), status, cause);
  };
  refused("none.toml --junit a.xml", 2, "none.toml");
  refused("--probes 0", 2, "--probes");
  refused("--raw a.toml", 2, "not a NumPy");
  refused("--raw .", 2, "cannot read");
  refused("--raw a.npy --size 4x3", 2, "40x30");
  refused("--raw a.npy --arithmetic float", 2, "no use");
  refused("a.toml --raw a.npy", 2, "one scene");
  refused("- -", 2, "only once");
  refused("a.toml --save-truth a.truth", 2, "folder");
  refused("a.toml --map .", 2, "two outputs");
  refused("--truth a.truth --probes 5", 2, "no use");
  refused("--save-truth a.toml", 2, "one of the inputs");
  refused("--raw a.npy --junit a.npy", 2, "one of the inputs");
  refused("--json --junit -", 2, "standard output");
  refused("--map a.jpg", 2, "not supported");
  refused("--junit none/a.xml", 1, "cannot write");
  refused("--size 1000000x1000000", 1, "TB of memory");
  refused("--raw a.npy --memory 1K", 1, "memory");
  CHECK(folder.names() == Names{"a.npy", "a.toml"});
}

TEST_CASE("verify shows its progress on a terminal, and Ctrl-C leaves no new file") {
  const Terminal terminal;
  const Folder folder;
  folder.write("a.truth", "old");
  Program program(folder,
                  "verify --re 0 --im 1 --zoom 1e300 --limit 5000 --size 400x300 --probes all "
                  "--save-truth a.truth --junit a.xml" +
                      terminal.redirection());
  CHECK(has(terminal.wait_for("probes"), "\rprobes"));
  program.interrupt();
  CHECK(program.wait().status == 130);
  CHECK(folder.names() == Names{"a.truth"});
  CHECK(folder.read("a.truth") == "old");
}

}  // namespace
}  // namespace hadal::detail::test
