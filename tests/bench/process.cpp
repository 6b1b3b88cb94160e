#include "tests/bench/process.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <fstream>

#include "engine/job/stopwatch.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail::bench {

std::optional<double> Timing::number_after(std::string_view label) const {
  const std::size_t place = output.find(label);
  if (place == std::string::npos) return {};
  return std::strtod(output.c_str() + place + label.size(), nullptr);
}

Timing time_process(const std::vector<std::string>& command) {
  std::vector<std::string> words = command;
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw JobError("cannot make a pipe: " + error_text(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);

  // A child's peak memory starts from its parent's.
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;

  const Stopwatch watch;
  pid_t process = 0;
  const int error = posix_spawnp(&process, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  Timing timing;
  std::array<char, 4096> piece{};
  for (ssize_t size = 0; (size = read(ends[0], piece.data(), piece.size())) > 0;) {
    timing.output.append(piece.data(), static_cast<std::size_t>(size));
  }
  close(ends[0]);
  if (error != 0) throw JobError(printable(command[0]) + ": " + error_text(error));

  int status = 0;
  rusage usage{};
  wait4(process, &status, 0, &usage);
  timing.seconds = watch.seconds();
  timing.megabytes = static_cast<double>(usage.ru_maxrss) / 1024;
  if (status != 0) throw JobError(printable(command[0]) + " failed: " + excerpt(timing.output));
  return timing;
}

}  // namespace hadal::detail::bench
