#include <filesystem>
#include <set>

#include "engine/find/find.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("find prints JSON and writes a scene that keeps the settings") {
  const Folder folder;
  folder.write("a.toml", "[view]\nre = -1.75\nzoom = 30\n[image]\nwidth = 64\nheight = 48\n[color]\noffset = 0.25");
  const Outcome outcome = run(folder, "find a.toml -o b.toml --json");
  REQUIRE(outcome.status == 0);
  CHECK(outcome.out == R"({
  "period": 3,
  "re": "-1.7548776662466927600495088963585286918946066177727931439892839706460807",
  "im": "0",
  "size": "0.0190355",
  "shape": "cardioid",
  "angle": 0
}
)");
  const std::string scene = folder.read("b.toml");
  for (const char* line : {"period 3", "re = \"-1.75487766625\"\n", "width = 64\n", "offset = 0.25\n"}) {
    CHECK(has(scene, line));
  }
  CHECK(run(folder, "find a.toml").out == scene);
  CHECK(run(folder, "find - <b.toml").out == scene);
  CHECK(run(folder, "render b.toml").status == 0);
  CHECK(has(run(folder, "find --re 0 --im 1 --zoom 1e9 --misiurewicz --json").out, "\"preperiod\": 2,"));
}

TEST_CASE("find gives a stretch only for a formula with reflections, and --stretch auto gives the same") {
  const Folder folder;
  const std::string view = " --re -1 --im 0 --zoom 100";
  CHECK(has(run(folder, "find --json --formula tricorn" + view).out, "\"stretch\": 1.73205,\n  \"stretch_angle\": "));
  CHECK_FALSE(has(run(folder, "find --json --power 4" + view).out, "stretch"));
  folder.write("a.toml", "[formula]\nname = 'tricorn'\n[view]\nstretch = 5\nstretch_angle = 40");
  CHECK(has(run(folder, "convert a.toml - --stretch auto" + view).out, "stretch = 1.73205\n"));
  check_refusal(run(folder, "info --stretch auto --stretch-angle 5"), 2, "--stretch-angle");
  check_refusal(run(folder, "find --julia 0,1"), 2, "--misiurewicz");
}

TEST_CASE("find refuses in one line, and leaves an earlier file alone") {
  const Folder folder;
  folder.write("a.toml", "");
  check_refusal(run(folder, "find --re 1 --zoom 100 -o a.toml"), 1, "nothing to find");
  check_refusal(run(folder, "find -o none/b.toml"), 1, "none/b.toml");
  check_refusal(run(folder, "find a.toml -o a.toml"), 2, "the scene itself");
  check_refusal(run(folder, "find -o b.png"), 2, ".toml");
  check_refusal(run(folder, "find -o - --json"), 2, "standard output");
  check_refusal(run(folder, "find --stop-at 2"), 2, "--stop-at");
  check_refusal(run(folder, "find --stop-at 0.5 --to-zoom 9"), 2, "give one");
  check_refusal(run(folder, "find --stop-at 0.5 --misiurewicz"), 2, "--to-zoom");
  check_refusal(run(folder, "find --island --misiurewicz"), 2, "give one");
  CHECK(folder.names() == Names{"a.toml"});
  CHECK(folder.read("a.toml").empty());
}

TEST_CASE("find resumes from the user's cache unless told not to") {
  const Folder folder;
  Job job;
  job.cache = {.folder = folder.path("hadal"), .seconds = 0};
  find_in_view(scene_at("0", "1", "1e1000", {}, 16, 9), {}, job);
  const auto find = [&](const std::string& flags) {
    return Program(folder, "find --re 0 --im 1 --zoom 1e1000 --size 32x18 " + flags, "export XDG_CACHE_HOME=\"$PWD\"")
        .wait();
  };
  const Outcome afresh = find("--no-cache");
  const Outcome resumed = find("");
  CHECK((afresh.status == 0 && afresh.err.empty()));
  CHECK(has(resumed.err, "resumed after Newton step"));
  CHECK(resumed.out == afresh.out);
}

TEST_CASE("Every scene of the gallery shows a picture, and has its thumbnail") {
  const Folder folder;
  int scenes = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("scenes"))) {
    if (entry.path().extension() != ".toml") continue;
    const std::string name = entry.path().stem();
    CAPTURE(name);
    const Outcome outcome =
        run(folder, "render '" + entry.path().string() + "' --size 32x18 --samples 1 --no-cache -o a.png --raw a.npy");
    CHECK((outcome.status == 0 && outcome.err.empty()));
    const std::vector<double> counts = npy_values(folder.read("a.npy"));
    CHECK(std::set(counts.begin(), counts.end()).size() > counts.size() / 4);
    CHECK(std::filesystem::exists(source_path("docs/images/gallery/" + name + ".jpg")));
    ++scenes;
  }
  CHECK(scenes >= 12);
}

}  // namespace
}  // namespace hadal::detail::test
