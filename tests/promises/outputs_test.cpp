#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "precision/instruction_set.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// Scripts rely on every line of these tables. Lines and keys may be added, and none may be changed or removed.

namespace hadal::detail::test {
namespace {

using nlohmann::json;

// The keys of an object, each with its type.
using Shape = std::map<std::string, std::string>;

void check_shape(const json& object, const Shape& promised) {
  const std::string manual = manual_text();
  Shape found;
  for (const auto& item : object.items()) {
    found[item.key()] = item.value().type_name();
    CAPTURE(item.key());
    CHECK((has(manual, '`' + item.key() + '`') || has(manual, '.' + item.key() + '`')));
  }
  CHECK(found == promised);
}

json json_from(const std::string& arguments) { return json::parse(run(Folder(), arguments + " --json").out); }

TEST_CASE("info's JSON has its promised keys") {
  Shape shape{{"re", "string"},         {"im", "string"},    {"zoom", "string"},  {"rotation", "number"},
              {"flip", "boolean"},      {"limit", "string"}, {"width", "number"}, {"height", "number"},
              {"arithmetic", "string"}, {"bits", "number"}};
  shape.insert({{"stretch", "number"},
                {"stretch_angle", "number"},
                {"steps", "array"},
                {"julia_re", "null"},
                {"julia_im", "null"}});
  check_shape(json_from("info"), shape);
  Shape of_julia = shape;
  of_julia["julia_re"] = of_julia["julia_im"] = "string";
  const json julia = json_from("info '" + source_path("tests/promises/fixtures/format-3.toml") + "'");
  check_shape(julia, of_julia);
  CHECK(julia["steps"] == json::array({"^2", "abs_re abs_im ^3", "neg_re ^2 neg_im ^2"}));
  CHECK(julia["julia_re"] == "-0.4000000000000000000000000000001");
  shape["limit"] = shape["fps"] = shape["frames"] = shape["seconds"] = "number";
  check_shape(json_from("info '" + source_path("tests/promises/fixtures/format-1.toml") + "'"), shape);
}

TEST_CASE("orbit's JSON has its promised keys") {
  check_shape(json_from("orbit --re 1"), {{"orbit", "array"}, {"count", "number"}, {"period", "null"}});
  const json cycle = json_from("orbit --re -1");
  check_shape(cycle, {{"orbit", "array"}, {"count", "null"}, {"period", "number"}});
  CHECK(cycle["orbit"][1] == json::array({"-1", "0"}));
}

TEST_CASE("find's JSON has its promised keys") {
  check_shape(json_from("find"), {{"period", "number"},
                                  {"re", "string"},
                                  {"im", "string"},
                                  {"size", "string"},
                                  {"shape", "string"},
                                  {"angle", "number"}});
  check_shape(json_from("find --formula burning-ship"), {{"period", "number"},
                                                         {"re", "string"},
                                                         {"im", "string"},
                                                         {"size", "string"},
                                                         {"shape", "string"},
                                                         {"angle", "number"},
                                                         {"stretch", "number"},
                                                         {"stretch_angle", "number"}});
  check_shape(json_from("find --re 0 --im 1 --zoom 1000 --misiurewicz"), {{"period", "number"},
                                                                          {"re", "string"},
                                                                          {"im", "string"},
                                                                          {"scale", "string"},
                                                                          {"preperiod", "number"},
                                                                          {"angle", "number"}});
}

TEST_CASE("verify's JSON has its promised keys") {
  const json report = json_from("verify --size 12x8 --re 3 --zoom 4");
  const Shape tally{{"verdict", "string"}, {"right", "number"}, {"wrong", "number"}, {"chaotic", "number"}};
  Shape whole = tally;
  whole["scenes"] = "array";
  check_shape(report, whole);
  Shape scene = tally;
  scene.insert({{"scene", "string"},
                {"worst", "object"},
                {"width", "number"},
                {"height", "number"},
                {"limit", "number"},
                {"tolerance", "number"},
                {"arithmetic", "string"}});
  check_shape(report["scenes"][0], scene);
  check_shape(report["scenes"][0]["worst"],
              {{"x", "number"}, {"y", "number"}, {"displacement", "number"}, {"value", "number"}, {"truth", "number"}});
}

TEST_CASE("zoom's progress events have their promised keys") {
  const std::map<std::string, Shape> shapes{
      {"start", {{"frames", "number"}, {"done", "number"}}},
      {"phase", {{"phase", "string"}}},
      {"warning", {{"message", "string"}}},
      {"frame",
       {{"frame", "number"},
        {"zoom", "string"},
        {"done", "number"},
        {"frames", "number"},
        {"elapsed", "number"},
        {"remaining", "number"}}},
      {"done", {{"elapsed", "number"}}},
  };
  const std::string scene = source_path("tests/promises/fixtures/format-1.toml");
  std::istringstream lines(run(Folder(), "zoom '" + scene + "' --zoom 5 -o frames --progress json").err);
  std::map<std::string, json> events;
  for (std::string line; std::getline(lines, line);) {
    const json event = json::parse(line);
    events[event["event"]] = event;
  }
  CHECK(events.size() == shapes.size());
  for (const auto& [name, others] : shapes) {
    Shape shape = others;
    shape["event"] = "string";
    check_shape(events[name], shape);
  }
}

TEST_CASE("Each exit status has its promised causes") {
  const std::map<std::string, int> statuses{
      {"hadal info", 0},
      {"hadal --help", 0},
      {"hadal verify --size 12x8", 0},
      {"hadal verify --re 0 --im 1 --zoom 1e9 --size 12x8 --arithmetic float", 1},
      {"hadal find --re 5 --zoom 100", 1},
      {"hadal render --size 12x8 -o no/folder.png", 1},
      {"hadal render --memory 1K", 1},
      {"hadal info >/dev/full", 1},
      {"program=$(command -v hadal); PATH=. $program zoom --size 12x8", 1},  // No ffmpeg.
      {"hadal", 2},
      {"hadal render --sise 12x8", 2},
      {"hadal render missing.toml", 2},
      {"hadal render --zoom 1e1000001", 2},
  };
  for (const auto& [script, status] : statuses) {
    CAPTURE(script);
    CHECK(run_script(Folder(), script).status == status);
  }
  for (const int signal : {SIGINT, SIGTERM}) {
    const Folder folder;
    // The warning shows that the work has begun.
    Program program(folder, "render --zoom 1e9 --arithmetic float --samples 1024 --limit 1e6");
    program.wait_for("warning");
    program.send(signal);
    CHECK(program.wait().status == 130);
  }
}

TEST_CASE("The version is one line, with the instruction set that a render uses") {
  const Folder folder;
  const std::string version = run(folder, "--version").out;
  const std::string set(name_of(best_instruction_set()));
  CHECK_THAT(version, Catch::Matchers::Matches("hadal [0-9]+\\.[0-9]+\\.[0-9]+ \\(" + set + "\\)\n"));
  CHECK(has(run(folder, "render --size 1x1 --stats").err, ' ' + set + '\n'));
}

}  // namespace
}  // namespace hadal::detail::test
