#include "tests/cli/program.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <utility>

#include <chrono>
#include <sstream>
#include <thread>
#include "tests/catch.hpp"

namespace hadal::detail::test {

Program::Program(const Folder& folder, const std::string& arguments, const std::string& setup,
                 const std::string& launcher) {
  streams_.write("err", "");
  std::string script = fmt::format("cd '{}' && {} && exec {} '{}' </dev/null >'{}' 2>'{}' {}", folder.path(), setup,
                                   launcher, HADAL_PROGRAM, streams_.path("out"), streams_.path("err"), arguments);
  std::string shell = "sh";
  std::string flag = "-c";
  const std::array<char*, 4> argv{shell.data(), flag.data(), script.data(), nullptr};
  REQUIRE(posix_spawnp(&process_, "sh", nullptr, nullptr, argv.data(), environ) == 0);
}

Program::~Program() {
  if (process_ == 0) return;
  kill(process_, SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Program::send(int signal) const { kill(process_, signal); }

void Program::wait_for(std::string_view message) const {
  for (int i = 0; i < 30'000 && !has(messages(), message); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  REQUIRE(has(messages(), message));
}

Outcome Program::wait() {
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), streams_.read("out"), messages()};
}

Outcome run_script(const Folder& folder, const std::string& script) {
  const Folder home;
  home.write("script", "PATH=$(dirname \"$1\"):$PATH\n" + script);
  return Program(folder, "", "true",
                 fmt::format("env XDG_CACHE_HOME='{}' bash -euo pipefail '{}'", home.path(), home.path("script")))
      .wait();
}

Names command_names() {
  const std::string help = run(Folder(), "--help").out;
  std::istringstream lines(help.substr(help.find("Subcommands:")));
  Names names;
  std::string line;
  std::getline(lines, line);
  while (std::getline(lines, line) && !line.empty()) names.push_back(line.substr(2, line.find(' ', 2) - 2));
  REQUIRE(names.size() >= 9);
  return names;
}

void check_refusal(const Outcome& outcome, int status, std::string_view cause) {
  CAPTURE(outcome.err, cause);
  CHECK(outcome.status == status);
  CHECK(outcome.out.empty());
  CHECK(has(outcome.err, cause));
  CHECK(outcome.err.find('\n') + 1 == outcome.err.size());
}

}  // namespace hadal::detail::test
