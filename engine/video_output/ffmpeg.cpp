#include "engine/video_output/ffmpeg.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <iterator>
#include <sstream>
#include <utility>

#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr const char* common_flags = "-hide_banner -loglevel error -y";

std::array<int, 2> make_pipe() {
  std::array<int, 2> ends{-1, -1};
  if (pipe2(ends.data(), O_CLOEXEC) == 0) fcntl(ends[1], F_SETPIPE_SZ, 1 << 20);
  return ends;
}

std::vector<std::string> split_at_spaces(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

// SVT-AV1 reports its settings whatever ffmpeg's level of logging is.
std::string first_complaint(const std::string& messages) {
  std::istringstream stream(messages);
  for (std::string line; std::getline(stream, line);) {
    const bool is_report = line.starts_with("Svt[info]") || line.starts_with("Svt[warn]");
    if (!is_report && !trim(line).empty()) return printable(trim(line).substr(0, 300));
  }
  return "";
}

}  // namespace

Descriptor::Descriptor(int number) : number_(number) {
  if (number < 0) throw JobError("cannot start ffmpeg: " + error_text(errno));
}

void Descriptor::close() {
  if (number_ >= 0) ::close(std::exchange(number_, -1));
}

void Descriptor::read(const std::function<void(std::string_view)>& take) const {
  std::array<char, 1 << 16> block{};
  for (ssize_t done = 0, got = 0; (got = pread(number_, block.data(), block.size(), done)) > 0; done += got) {
    take({block.data(), static_cast<std::size_t>(got)});
  }
}

std::string Descriptor::contents() const {
  std::string bytes;
  read([&](std::string_view block) { bytes += block; });
  return bytes;
}

Ffmpeg::Ffmpeg(const std::string& flags, const FfmpegPlace& place, std::stop_token stop)
    : stop_(std::move(stop)),
      pipe_(make_pipe()),
      output_(memfd_create("output", MFD_CLOEXEC)),
      messages_(memfd_create("messages", MFD_CLOEXEC)) {
  std::vector<std::string> words = split_at_spaces(fmt::format("ffmpeg {} {}", common_flags, flags));
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, its_input_.number(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output_.number(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages_.number(), STDERR_FILENO);
  // Duplicating a descriptor onto itself keeps it open.
  for (const Descriptor* file : place.files) posix_spawn_file_actions_adddup2(&actions, file->number(), file->number());
  posix_spawn_file_actions_addchdir_np(&actions, place.folder.c_str());
  // It inherits the blocked SIGINT, so Ctrl-C cannot make it finish a part too soon.
  const int error = posix_spawnp(&process_, "ffmpeg", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  its_input_.close();
  if (error == ENOENT) throw JobError("ffmpeg was not found; install it, or name a folder for PNG frames with -o");
  if (error != 0) throw JobError("cannot start ffmpeg: " + error_text(error));
  kill_on_stop_.emplace(stop_, [process = process_] { kill(process, SIGKILL); });
}

Ffmpeg::~Ffmpeg() {
  if (process_ == 0) return;
  kill(process_, SIGKILL);
  wait();
}

void Ffmpeg::write(std::span<const std::uint8_t> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(input_.number(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(wait());
    if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

std::string Ffmpeg::finish() {
  const int status = wait();
  // It exits with 0 after some failures to write.
  if (status != 0 || messages_.contents().find("Error") != std::string::npos) fail(status);
  return output_.contents();
}

int Ffmpeg::wait() {
  input_.close();
  // The number stays taken until no stop request can send a signal to it.
  siginfo_t ignored{};
  waitid(P_PID, static_cast<id_t>(process_), &ignored, WEXITED | WNOWAIT);
  kill_on_stop_.reset();
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  return status;
}

void Ffmpeg::fail(int status) const {
  if (stop_.stop_requested()) throw Cancelled();
  const std::string cause = first_complaint(messages_.contents());
  if (!cause.empty()) throw FfmpegFailure(cause);
  throw FfmpegFailure(WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                          : fmt::format("exit status {}", WEXITSTATUS(status)));
}

std::optional<std::set<std::string>> ffmpeg_encoders(const std::stop_token& stop) try {
  const std::vector<std::string> words = split_at_spaces(Ffmpeg("-encoders", {}, stop).finish());
  if (words.empty()) return {};
  return std::set(words.begin(), words.end());
} catch (const JobError&) {
  return {};
}

}  // namespace hadal::detail
