#pragma once

#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// A small video, and ways to run the program on it.

namespace hadal::detail::test {

// It goes deep enough for a reference orbit, turns, moves its palette and its centre, and comes back out.
inline constexpr const char* tour = R"(
[view]
re = 0
im = 1
[image]
width = 64
height = 36
[video]
fps = 5
start_zoom = 1e17
[[keyframe]]
time = 3
zoom = 1e20
rotation = 90
offset = 0.5
[[keyframe]]
time = 4
re = 1e-20
[[keyframe]]
time = 6
zoom = 1e18
)";

struct Tour : Folder {
  Tour() { write("tour.toml", tour); }

  [[nodiscard]] std::map<std::string, std::string> files(const std::string& folder) const {
    std::map<std::string, std::string> all;
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(this->path(folder)))
      all[path.filename()] = read(path.native());
    return all;
  }

  // Runs `hadal zoom tour.toml`, and gives its messages.
  [[nodiscard]] std::string zoom_saying(const std::string& arguments, const std::string& launcher = "") const {
    const Outcome outcome = Program(*this, "zoom tour.toml " + arguments, "true", launcher).wait();
    INFO(arguments << ": " << outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome.err;
  }
  void zoom(const std::string& arguments, const std::string& launcher = "") const {
    static_cast<void>(zoom_saying(arguments, launcher));
  }

  // What a shell command prints.
  [[nodiscard]] std::string shell(const std::string& command) const {
    const Outcome outcome = run_script(*this, command);
    REQUIRE(outcome.status == 0);
    return outcome.out;
  }
};

inline int frames_kept(const std::string& events) {
  return nlohmann::json::parse(events.substr(0, events.find('\n')))["done"];
}

// Open MPI leaks by design.
inline const std::string mpirun =
    "env ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 mpirun --allow-run-as-root --oversubscribe --bind-to none --mca btl "
    "self,vader --mca pml ob1 --mca "
    "oob_tcp_if_include lo ";

// The other ranks work in an empty folder, where the scene is not. It comes before the program and its arguments.
inline std::string three_ranks(const std::string& setup = "true") {
  return mpirun + R"(-n 3 sh -c '[ $OMPI_COMM_WORLD_RANK = 0 ] || { mkdir -p away && cd away && )" + setup +
         R"(; }; exec "$0" "$@"')";
}

}  // namespace hadal::detail::test
