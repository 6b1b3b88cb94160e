#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <thread>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/heap.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/scene_options.hpp"
#include "cli/explorer/server.hpp"
#include "engine/scene/values.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

// Always the same, so that bookmarks work.
constexpr int usual_port = 10994;

struct ExploreArguments {
  SceneArguments scene;
  std::optional<int> port;
  bool open = true;
};

// The browser may outlive hadal, so it gets neither the terminal's signals, nor hadal's mask of them, nor its output.
pid_t start_xdg_open(std::string address) {
  sigset_t signals;
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {0, 1, 2}) posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);

  std::string program = "xdg-open";
  const std::array<char*, 3> arguments{program.data(), address.data(), nullptr};
  pid_t process = 0;
  const int error = posix_spawnp(&process, program.c_str(), &actions, &attributes, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return error == 0 ? process : -1;
}

void open_in_browser(const std::string& address) {
  // Detached, as xdg-open may last as long as the browser does.
  std::thread([process = start_xdg_open(address)] {
    int status = 0;
    if (process < 0 || waitpid(process, &status, 0) < 0 || status != 0) {
      warn("xdg-open could not start a browser; open the address yourself");
    }
  }).detach();
}

void explore(const ExploreArguments& arguments, const std::stop_token& stop) {
  keep_heap_small();
  const auto is_of_formula = [](const Setting& setting) { return table_of(setting.key) == "formula"; };
  const bool home = !arguments.scene.path && std::ranges::all_of(arguments.scene.overrides, is_of_formula);
  Routes routes(arguments.scene.load(stop), home, stop);
  const auto announce = [&](int port) {
    const std::string address = fmt::format("http://127.0.0.1:{}/", port);
    std::puts(address.c_str());
    std::fflush(stdout);
    if (arguments.open) open_in_browser(address);
  };
  const int port = arguments.port.value_or(usual_port);
  const int error = serve_explorer(routes, port, announce, stop);
  if (stop.stop_requested()) throw Cancelled();
  if (error == EADDRINUSE) {
    throw JobError(fmt::format("port {} is in use, perhaps by another hadal explore; choose one with --port", port));
  }
  throw JobError(fmt::format("cannot serve on port {}: {}; choose another with --port", port, error_text(error)));
}

}  // namespace

Command explore_command() {
  const auto arguments = std::make_shared<ExploreArguments>();
  const auto read_port = [&port = arguments->port](const std::string& text) {
    port = static_cast<int>(read_integer({"port", text, "--port"}, {"0", "65535"}));
  };
  return {"explore", "Explore the set in a browser", "hadal explore\nhadal explore dive.toml --port 8000 --no-open",
          join({scene_options(arguments->scene),
                color_options(arguments->scene),
                {{"--port", "N", fmt::format("The port on 127.0.0.1: {} by default, 0 for any", usual_port), read_port},
                 switch_option("--no-open", "Only print the address", arguments->open, false)}}),
          [arguments](const auto& stop) { explore(*arguments, stop); }};
}

}  // namespace hadal::detail
