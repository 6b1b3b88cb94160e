#include <httplib.h>

#include <map>
#include <nlohmann/json.hpp>

#include "engine/storage/bytes.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// Programs rely on every route and key here. More may be added, and none may be changed or removed.

namespace hadal::detail::test {
namespace {

using nlohmann::json;
using KeyTypes = std::map<std::string, std::string>;
using StreamResult = std::pair<json, std::string>;

void check_keys(const json& object, const KeyTypes& promised) {
  const std::string page = source_text("docs/explorer-routes.md");
  KeyTypes found;
  for (const auto& item : object.items()) {
    found[item.key()] = item.value().type_name();
    CAPTURE(item.key());
    CHECK(has(page, '`' + item.key() + '`'));
  }
  CHECK(found == promised);
}

void check_scene(const json& scene) {
  check_keys(scene, {{"settings", "array"}, {"values", "object"}, {"depth", "string"}});
}

std::string address_of(const Program& server) {
  server.wait_for("/\n");
  const std::string line = server.messages();
  REQUIRE(line.starts_with("http://127.0.0.1:"));
  return line.substr(0, line.size() - 2);
}

// Those of a stream that ends well.
std::vector<StreamResult> results_in(std::string_view stream) {
  std::vector<StreamResult> results;
  while (!stream.empty()) {
    const std::size_t text_size = big_endian(take_bytes(stream, 4));
    const std::size_t bytes_size = big_endian(take_bytes(stream, 4));
    const json message = json::parse(take_bytes(stream, text_size));
    const std::string bytes(take_bytes(stream, bytes_size));
    if (message.contains("progress")) {
      check_keys(message["progress"], {{"label", "string"}, {"share", "number"}});
    } else {
      results.emplace_back(message, bytes);
    }
  }
  REQUIRE(results.size() > 1);
  CHECK(results.back().first == json{{"end", true}});
  results.pop_back();
  return results;
}

TEST_CASE("The explorer's routes take and give what is promised") {
  const Folder folder;
  Program server(folder, "explore --port 0 --no-open >&2");
  httplib::Client client(address_of(server));
  client.set_read_timeout(120);
  const auto post = [&](const std::string& route, const std::string& body, int status = 200) {
    CAPTURE(route);
    const httplib::Result result = client.Post(route, body, "text/plain");
    REQUIRE(result);
    CHECK(result->status == status);
    return result->body;
  };
  const std::string view = R"({"settings": [["view.re", "-1.75"], ["view.im", "0"], ["view.zoom", "100"],
                                            ["image.width", "40"], ["image.height", "30"]])";

  const json start = json::parse(post("/start", "{}"));
  check_keys(start, {{"scene", "object"}, {"home", "boolean"}, {"palettes", "array"}, {"formulas", "array"}});
  CHECK(start["formulas"][1] == "burning-ship");
  CHECK(start["scene"]["values"]["formula.steps"] == "[^2]");
  check_scene(start["scene"]);
  check_keys(start["palettes"][0], {{"name", "string"}, {"colors", "array"}});
  check_keys(json::parse(post("/gallery", "{}"))[0], {{"name", "string"}, {"scene", "object"}});

  const json moved = json::parse(
      post("/scene",
           view + R"(, "changes": [["iteration.limit", "77"]], "gesture": {"x": 0, "y": 0, "scale": 2, "turn": 0}})"));
  check_scene(moved);
  CHECK(moved["values"]["iteration.limit"] == "77");
  CHECK(std::stod(moved["values"]["view.zoom"].get<std::string>()) == 200);
  const std::string text = post("/text", view + '}');
  CHECK(has(text, "re = \"-1.75\""));
  check_keys(json::parse(post("/open?name=a.toml", text)),
             {{"settings", "array"}, {"isPalette", "boolean"}, {"warnings", "array"}});

  const auto [picture, rgb] =
      results_in(post("/draw", view + R"(, "width": 20, "height": 10, "samples": 2, "tab": "a"})")).back();
  check_keys(picture, {{"width", "number"},
                       {"height", "number"},
                       {"samples", "number"},
                       {"arithmetic", "string"},
                       {"bits", "number"},
                       {"limit", "number"},
                       {"settled", "boolean"},
                       {"holdsStretch", "boolean"},
                       {"seconds", "number"}});
  CHECK((picture["samples"] == 2 && rgb.size() == 600));
  CHECK(post("/forget", R"({"tab": "a"})") == "{}");

  const json found = results_in(post("/find", view + R"(, "stop": 1})")).back().first;
  check_keys(found, {{"scene", "object"}, {"period", "number"}});
  CHECK(found["period"] == 3);
  const json undone = results_in(post("/undo-stretch", view + R"(, "changes": [["view.stretch", "9"]]})")).back().first;
  check_keys(undone, {{"scene", "object"}});
  CHECK(undone["scene"]["values"]["view.stretch"] == "1");  // Nothing squeezes the Mandelbrot set.
  CHECK(decode_png(results_in(post("/picture", view + '}')).back().second).width == 40);

  CHECK(has(client.Get("/")->body, "<title>"));
  post("/scene", R"({"settings": [["view.zoom", "x"]]})", 400);
  post("/nothing", "{}", 404);
  CHECK(client.Post("/start", {{"Origin", "null"}}, "{}", "text/plain")->status == 403);
  server.interrupt();
  CHECK(server.wait().status == 130);
}

}  // namespace
}  // namespace hadal::detail::test
