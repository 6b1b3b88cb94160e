#include <algorithm>
#include <filesystem>
#include <sstream>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

// The first column of the table of folders.
std::vector<std::string> documented_folders() {
  std::vector<std::string> folders;
  std::istringstream lines(source_text("docs/architecture.md"));
  for (std::string line; std::getline(lines, line);) {
    const std::size_t end = line.find("/` |");
    if (line.starts_with("| `") && end != std::string::npos) folders.push_back(line.substr(3, end - 3));
  }
  return folders;
}

std::vector<std::string> included_folders(const std::string& source) {
  std::vector<std::string> folders;
  std::istringstream lines(source);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("#include \"")) continue;
    const std::size_t start = line.find('"') + 1;
    const std::string folder = line.substr(start, line.rfind('/', line.find('"', start)) - start);
    folders.push_back(folder == "hadal" ? "engine/include/hadal" : folder);
  }
  return folders;
}

TEST_CASE("A folder includes only those above it in the architecture's table") {
  namespace fs = std::filesystem;
  const std::vector<std::string> layers = documented_folders();
  const auto layer_of = [&](const std::string& folder) {
    CAPTURE(folder);
    const auto found = std::ranges::find(layers, folder);
    REQUIRE(found != layers.end());
    return found - layers.begin();
  };
  for (const char* top : {"precision", "engine", "cli"}) {
    for (const fs::path& path : fs::recursive_directory_iterator(source_path(top))) {
      if (!path.string().ends_with("pp")) continue;
      const fs::path file = path.lexically_relative(source_path(""));
      for (const std::string& folder : included_folders(source_text(file))) {
        CAPTURE(file, folder);
        CHECK(layer_of(folder) <= layer_of(file.parent_path()));
      }
    }
  }
}

}  // namespace
}  // namespace hadal::detail::test
