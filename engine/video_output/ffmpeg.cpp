#include "engine/video_output/ffmpeg.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <iterator>
#include <optional>
#include <span>
#include <sstream>
#include <utility>
#include <vector>

#include "engine/storage/bytes.hpp"
#include "engine/storage/output_file.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* retimed_prefix = "retimed_";  // Of the files that last only as long as a join.
constexpr const char* common_flags = "-hide_banner -loglevel error -y";
// The frames are sRGB: BT.709's primaries with a curve of their own. From ffmpeg 7.1 on, the encoder takes these tags
// from the filters; before, from its own flags.
constexpr const char* color_flags =
    "-vf scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv "
    "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv";

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {
    if (number < 0) throw JobError("cannot start ffmpeg: " + error_text(errno));
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  [[nodiscard]] int number() const { return number_; }
  void close() {
    if (number_ >= 0) ::close(std::exchange(number_, -1));
  }

  // Of a file, from its start.
  [[nodiscard]] std::string contents() const {
    std::string bytes;
    std::array<char, 1 << 16> block{};
    for (ssize_t got = 0; (got = pread(number_, block.data(), block.size(), static_cast<off_t>(bytes.size()))) > 0;) {
      bytes.append(block.data(), static_cast<std::size_t>(got));
    }
    return bytes;
  }

 private:
  int number_;
};

std::array<int, 2> make_pipe() {
  std::array<int, 2> ends{-1, -1};
  if (pipe2(ends.data(), O_CLOEXEC) == 0) fcntl(ends[1], F_SETPIPE_SZ, 1 << 20);
  return ends;
}

// One run. Its output and its messages go to files in memory, which an MP4 can seek in and a crash cannot leave behind.
class Ffmpeg {
 public:
  // The flags are split at spaces.
  Ffmpeg(const std::string& flags, const fs::path& folder, std::stop_token stop, std::array<int, 2> pipe = make_pipe())
      : stop_(std::move(stop)), its_input_(pipe[0]), input_(pipe[1]) {
    std::istringstream stream(fmt::format("ffmpeg {} {}", common_flags, flags));
    std::vector<std::string> words(std::istream_iterator<std::string>(stream), {});
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, its_input_.number(), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output_.number(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, messages_.number(), STDERR_FILENO);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    // It inherits the blocked SIGINT, so Ctrl-C cannot make it finish a part too soon.
    const int error = posix_spawnp(&process_, "ffmpeg", &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    its_input_.close();
    if (error == ENOENT) throw JobError("ffmpeg was not found; install it, or name a folder for PNG frames with -o");
    if (error != 0) throw JobError("cannot start ffmpeg: " + error_text(error));
    kill_on_stop_.emplace(stop_, [process = process_] { kill(process, SIGKILL); });
  }
  Ffmpeg(const Ffmpeg&) = delete;
  Ffmpeg& operator=(const Ffmpeg&) = delete;

  ~Ffmpeg() {
    if (process_ == 0) return;
    kill(process_, SIGKILL);
    wait();
  }

  void write(std::span<const std::uint8_t> bytes) {
    while (!bytes.empty()) {
      const ssize_t written = ::write(input_.number(), bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) fail(wait());
      if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
    }
  }

  // Gives what it wrote to its standard output.
  std::string finish() {
    const int status = wait();
    // It exits with 0 after some failures to write.
    if (status != 0 || messages_.contents().find("Error") != std::string::npos) fail(status);
    return output_.contents();
  }

 private:
  int wait() {
    input_.close();
    // The number stays taken until no stop request can send a signal to it.
    siginfo_t ignored{};
    waitid(P_PID, static_cast<id_t>(process_), &ignored, WEXITED | WNOWAIT);
    kill_on_stop_.reset();
    int status = 0;
    waitpid(std::exchange(process_, 0), &status, 0);
    return status;
  }

  [[noreturn]] void fail(int status) const {
    if (stop_.stop_requested()) throw Cancelled();
    const std::string messages = messages_.contents();
    std::string cause = printable(trim(messages).substr(0, std::min<std::size_t>(trim(messages).find('\n'), 300)));
    if (cause.empty())
      cause = WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : fmt::format("exit status {}", WEXITSTATUS(status));
    throw JobError("ffmpeg failed: " + cause);
  }

  std::stop_token stop_;
  Descriptor its_input_;
  Descriptor input_;
  Descriptor output_{memfd_create("output", MFD_CLOEXEC)};
  Descriptor messages_{memfd_create("messages", MFD_CLOEXEC)};
  pid_t process_ = 0;
  std::optional<std::stop_callback<std::function<void()>>> kill_on_stop_;
};

struct Codec {
  const char* encoder;
  const char* flags;
  const char* files;  // That it is for.
};

constexpr Codec h264{"libx264", "-preset veryfast", ".mp4 or .mkv"};
constexpr Codec vp9{"libvpx-vp9", "-b:v 0 -deadline good -cpu-used 5 -row-mt 1 -lag-in-frames 8", ".webm"};

// Without an encoder ffmpeg may complain only of that encoder's flags, so its list is asked for.
void check_encoder(const Codec& wanted, const Codec& other, const std::stop_token& stop) {
  std::string list;
  try {
    list = Ffmpeg("-encoders", ".", stop).finish();
  } catch (const JobError&) {
    return;
  }
  const auto has = [&](const Codec& codec) {
    return list.find(fmt::format(" {} ", codec.encoder)) != std::string::npos;
  };
  if (list.empty() || has(wanted)) return;
  throw JobError(fmt::format(
      "this ffmpeg lacks the encoder {}, which a {} file needs; install one that has it, or name {}a folder for PNG "
      "frames with -o",
      wanted.encoder, wanted.files, has(other) ? fmt::format("a {} file or ", other.files) : ""));
}

// The ticks a second in which a part's frames are timed, or zero if it names none. They stand in the box "mdhd" of the
// index, which is a few kilobytes at the part's end.
std::uint32_t timescale_of(const fs::path& part) {
  std::ifstream file(part, std::ios::binary | std::ios::ate);
  std::string tail(static_cast<std::size_t>(std::clamp<std::streamoff>(file.tellg(), 0, 1 << 16)), '\0');
  file.seekg(-std::ssize(tail), std::ios::end).read(tail.data(), std::ssize(tail));
  const std::size_t box = tail.rfind("mdhd");
  if (box == std::string::npos || tail.size() - box < 28) return 0;
  // After the name come a version, flags and two dates, which are twice as long in version 1.
  return static_cast<std::uint32_t>(big_endian(tail.substr(box + (tail[box + 4] == 1 ? 24 : 16), 4)));
}

// Writes a list like the given one, whose parts all have the last one's timescale. ffmpeg would take each part's ticks
// for those of the first, and release 1.0.0 left parts with others at some rates.
void write_even_list(const fs::path& folder, const std::string& list, const fs::path& even_list,
                     const std::stop_token& stop) {
  constexpr std::string_view file_word = "file ";
  std::vector<std::string> lines;
  std::ifstream given(folder / list);
  for (std::string line; std::getline(given, line);) lines.push_back(line);
  const auto names_part = [&](const std::string& line) { return line.starts_with(file_word); };
  const auto last = std::find_if(lines.rbegin(), lines.rend(), names_part);
  const std::uint32_t wanted = last == lines.rend() ? 0 : timescale_of(folder / last->substr(file_word.size()));

  std::string text;
  for (std::string& line : lines) {
    const std::string part = names_part(line) ? line.substr(file_word.size()) : "";
    if (!part.empty() && wanted != 0 && timescale_of(folder / part) != wanted) {
      const std::string copy = retimed_prefix + part;
      Ffmpeg(fmt::format("-nostdin -xerror -i {} -c copy -video_track_timescale {} -fflags +bitexact {}", part, wanted,
                         copy),
             folder, stop)
          .finish();
      line = std::string(file_word) + copy;
    }
    text += line + '\n';
  }
  OutputFile file(folder / even_list, stop);
  file.write(text);
  file.commit();
}

void remove_retimed(const fs::path& folder) {
  for (const fs::path& path : fs::directory_iterator(folder)) {
    if (path.filename().native().starts_with(retimed_prefix)) fs::remove(path);
  }
}

}  // namespace

std::string encode_part(const Encoding& encoding, std::int64_t frames, const std::function<Image(std::int64_t)>& frame,
                        const std::stop_token& stop) {
  const bool is_webm = encoding.container == "webm";
  const Codec& codec = is_webm ? vp9 : h264;
  // The bytes depend on the number of threads, so that is fixed. Without -r, ffmpeg makes 119.88 frames a second 120.
  Ffmpeg ffmpeg(
      fmt::format("-f rawvideo -pixel_format rgb24 -video_size {0}x{1} -framerate {2} -i pipe:0 {3} -r {2} "
                  "-c:v {4} {5} -crf {6} -threads 4 -fflags +bitexact -f mp4 file:/dev/stdout",
                  encoding.width, encoding.height, encoding.fps, color_flags, codec.encoder, codec.flags, encoding.crf),
      ".", stop);
  try {
    for (std::int64_t i = 0; i < frames; ++i) ffmpeg.write(frame(i).rgb);
    std::string bytes = ffmpeg.finish();
    if (bytes.empty()) throw JobError("ffmpeg failed: it wrote nothing");
    return bytes;
  } catch (const JobError&) {
    check_encoder(codec, is_webm ? h264 : vp9, stop);
    throw;
  }
}

fs::path join_parts(const Encoding& encoding, const fs::path& folder, const std::string& list,
                    const std::string& comment, const std::stop_token& stop) {
  const std::string name = "whole." + encoding.container;
  // An ffmpeg that outlived a killed run may still be writing to these.
  fs::remove(folder / name);
  remove_retimed(folder);
  const char* index_first = encoding.container == "mp4" ? "-movflags +faststart" : "";
  try {
    const std::string even_list = retimed_prefix + list;
    write_even_list(folder, list, even_list, stop);
    Ffmpeg(fmt::format("-nostdin -xerror -f concat -i {} -c copy -metadata comment={} -fflags +bitexact {} {}",
                       even_list, comment, index_first, name),
           folder, stop)
        .finish();
  } catch (...) {
    fs::remove(folder / name);
    remove_retimed(folder);
    throw;
  }
  remove_retimed(folder);
  return folder / name;
}

}  // namespace hadal::detail
