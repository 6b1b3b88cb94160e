#include <filesystem>
#include <regex>
#include <set>
#include <sstream>

#include "engine/scene_formats/scene_file.hpp"
#include "engine/text/text.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> blocks_in(const std::string& page, const std::string& language) {
  const std::string opening = "```" + language + '\n';
  std::vector<std::string> blocks;
  for (std::size_t start = 0; (start = page.find(opening, start)) != std::string::npos;) {
    start += opening.size();
    blocks.push_back(page.substr(start, page.find("```", start) - start));
  }
  return blocks;
}

void check_runs(const std::string& commands) {
  const Outcome outcome = run_script(Folder(), ". '" + source_path("tests/docs/reader.sh") + "'\n" + commands);
  CAPTURE(commands, outcome.err);
  CHECK(outcome.status == 0);
}

// As the usual renderers of Markdown make them.
std::set<std::string> anchors_in(const std::string& page) {
  std::set<std::string> anchors;
  std::istringstream lines(page);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with('#')) continue;
    std::string anchor = lowercase(line.substr(line.find(' ') + 1));
    std::ranges::replace(anchor, ' ', '-');
    anchors.insert(std::regex_replace(anchor, std::regex("[^a-z0-9-]"), ""));
  }
  return anchors;
}

TEST_CASE("The commands in the manual run", "[mpi]") {
  int count = 0;
  for (const std::string& page : manual_pages()) {
    if (page == "docs/install.md") continue;  // tests/install/run does what that says.
    for (const std::string& block : blocks_in(source_text(page), "sh")) {
      CAPTURE(page);
      check_runs(block);
      ++count;
    }
  }
  CHECK(count > 15);
}

TEST_CASE("The help of each command has examples that run") {
  for (const std::string& command : command_names()) {
    const std::string help = run(Folder(), command + " --help").out;
    const std::string heading = "Examples:\n";
    REQUIRE(has(help, "Examples:\n  hadal " + command));
    check_runs(help.substr(help.find(heading) + heading.size()));
  }
}

TEST_CASE("The scenes in the manual can be read") {
  const std::vector<std::string> scenes = blocks_in(manual_text(), "toml");
  CHECK(!scenes.empty());
  for (const std::string& scene : scenes) CHECK_NOTHROW(make_scene(read_scene_bytes(scene, "a.toml").settings));
}

TEST_CASE("The library's example is the project that is built in the test of an installation") {
  const std::string page = source_text("docs/library.md");
  CHECK(blocks_in(page, "cmake").at(0) == source_text("tests/install/consumer/CMakeLists.txt"));
  CHECK(blocks_in(page, "cpp").at(0) == source_text("tests/install/consumer/main.cpp"));
}

TEST_CASE("The manual's links lead somewhere, and the README lists every page") {
  for (const std::string& page : manual_pages()) {
    CAPTURE(page);
    if (page != "README.md") CHECK(has(source_text("README.md"), "](" + page + ')'));
    const std::string text = source_text(page);
    for (std::size_t start = 0; (start = text.find("](", start)) != std::string::npos;) {
      start += 2;
      std::string_view link = std::string_view(text).substr(start, text.find(')', start) - start);
      if (link.starts_with("https://") || text[start - 3] == '[') continue;  // The second is a lambda.
      CAPTURE(link);
      const std::string_view file = take_until(link, '#');
      const std::string target = file.empty() ? page : (fs::path(page).parent_path() / file).string();
      REQUIRE(fs::exists(source_path(target)));
      if (!link.empty()) CHECK(anchors_in(source_text(target)).contains(std::string(link)));
    }
  }
}

}  // namespace
}  // namespace hadal::detail::test
