#pragma once

#include <sys/types.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "hadal/errors.hpp"

// ffmpeg is started without a shell, and is never given a name that a user chose: such a file is opened for it.

namespace hadal::detail {

// An open file, which is closed with it.
class Descriptor {
 public:
  // Throws JobError, from errno, if the number is negative.
  explicit Descriptor(int number);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  [[nodiscard]] int number() const { return number_; }
  // By which an ffmpeg that inherits it can open it.
  [[nodiscard]] std::string url() const { return "file:/dev/fd/" + std::to_string(number_); }
  void close();

  // Calls take(bytes) for all of a file, from its start.
  void read(const std::function<void(std::string_view)>& take) const;
  [[nodiscard]] std::string contents() const;

 private:
  int number_;
};

// Where ffmpeg runs, and what it inherits.
struct FfmpegPlace {
  std::filesystem::path folder = ".";
  std::vector<const Descriptor*> files{};
};

// One run. Its output and its messages go to files in memory, which an MP4 can seek in and a crash cannot leave behind.
// Failures are JobErrors, which are FfmpegFailures if it has run.
class Ffmpeg {
 public:
  // The flags are split at spaces.
  Ffmpeg(const std::string& flags, const FfmpegPlace& place, std::stop_token stop);
  Ffmpeg(const Ffmpeg&) = delete;
  Ffmpeg& operator=(const Ffmpeg&) = delete;
  ~Ffmpeg();

  void write(std::span<const std::uint8_t> bytes);
  // Gives what it wrote to its standard output.
  std::string finish();

 private:
  int wait();
  [[noreturn]] void fail(int status) const;

  std::stop_token stop_;
  std::array<int, 2> pipe_;
  Descriptor its_input_{pipe_[0]};
  Descriptor input_{pipe_[1]};
  Descriptor output_;
  Descriptor messages_;
  pid_t process_ = 0;
  std::optional<std::stop_callback<std::function<void()>>> kill_on_stop_;
};

class FfmpegFailure : public JobError {
 public:
  // The cause is ffmpeg's first message.
  explicit FfmpegFailure(const std::string& cause) : JobError("ffmpeg failed: " + cause) {}
};

// The encoders that it lists, or nothing if it will not say.
std::optional<std::set<std::string>> ffmpeg_encoders(const std::stop_token& stop);

}  // namespace hadal::detail
