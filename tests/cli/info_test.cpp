#include <nlohmann/json.hpp>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

using nlohmann::json;

TEST_CASE("info gives the scene and its overrides as JSON") {
  const Folder folder;
  folder.write("a.toml", "[view]\nre = 1\nim = 0.1000000000000000000001\nflip = true\n[iteration]\nlimit = 5");
  const Outcome outcome =
      run(folder, "info - --json --re -0.75 --zoom=1e7 --rotation -30 --limit 100 --size 160x90 <a.toml");
  REQUIRE(outcome.status == 0);
  CHECK(json::parse(outcome.out) == json::parse(R"({
    "re": "-0.75", "im": "0.1000000000000000000001", "zoom": "1e7", "rotation": -30, "flip": true, "limit": 100,
    "stretch": 1, "stretch_angle": 0, "steps": ["^2"], "julia_re": null, "julia_im": null,
    "width": 160, "height": 90, "arithmetic": "double", "bits": 53})"));
  CHECK(outcome.err.empty());
}

TEST_CASE("info does not iterate") {
  const Folder folder;
  CHECK(json::parse(run(folder, "info --json").out)["limit"] == "auto");
  const Outcome outcome = run(folder, "info --re -1.9 --zoom 1e100000 --limit 1e15");
  CHECK(outcome.status == 0);
  CHECK(has(outcome.out, "1e100000\n"));
}

TEST_CASE("Help goes to standard output") {
  const Folder folder;
  CHECK(has(run(folder, "--help").out, "hadal render dive.toml"));
  CHECK(has(run(folder, "render --help").out, "--raw"));
}

TEST_CASE("Bad usage gets one line and status 2") {
  const Folder folder;
  check_refusal(run(folder, ""), 2, "a command is needed");
  check_refusal(run(folder, "paint"), 2, "paint");
  check_refusal(run(folder, "info '--a\nb'"), 2, "--a");
  check_refusal(run(folder, "info 'no\nfile'"), 2, "no such file");
  check_refusal(run(folder, "info --zoom"), 2, "--zoom");
  check_refusal(run(folder, "info --zoom 1e999999999999"), 2, "1e1000000");
  check_refusal(run(folder, "info --size 0x0"), 2, "--size: width");
  check_refusal(run(folder, "info --size 100"), 2, "1920x1080");
}

TEST_CASE("A slip in a command or a flag gets the cure") {
  const Folder folder;
  folder.write("a.toml", "");
  check_refusal(run(folder, "rendr"), 2, "did you mean render?");
  check_refusal(run(folder, "help"), 2, "did you mean --help?");
  check_refusal(run(folder, "help render"), 2, "did you mean --help?");
  check_refusal(run(folder, "a.toml"), 2, "a command must come before \"a.toml\"");
  check_refusal(run(folder, "a.toml render"), 2, "a command must come before \"a.toml\"");
  check_refusal(run(folder, "--zoom 2 info"), 2, "--zoom must come after info");
  check_refusal(run(folder, "info --sise=3x3"), 2, "did you mean --size?");
  check_refusal(run(folder, "info -zoom 3"), 2, "did you mean --zoom?");
  check_refusal(run(folder, "render --output a.png"), 2, "did you mean -o?");
  check_refusal(run(folder, "explore --no-browser"), 2, "did you mean --no-open?");
  check_refusal(run(folder, "info --quickly"), 2, "see hadal info --help");
  check_refusal(run(folder, "info a.toml b.toml"), 2, "no use for the argument \"b.toml\"");
  check_refusal(run(folder, "info --size"), 2, "--size needs a value: WxH");
  check_refusal(run(folder, "info --zoom 1 --zoom 2"), 2, "--zoom is given more than once");
}

TEST_CASE("a flag's whole number may have a decimal point") {
  CHECK(has(run(Folder(), "info --limit 250.000 --json").out, "\"limit\": 250,"));
}

}  // namespace
}  // namespace hadal::detail::test
