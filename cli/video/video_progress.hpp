#pragma once

#include <cstdint>
#include <mutex>
#include <string_view>
#include <vector>

#include "cli/common/progress_bar.hpp"

namespace hadal::detail {

enum class ProgressForm { bar, json, none };

// Tells standard error how far a video is, as a bar on a terminal or as a line of JSON for each event.
// Any thread may call it.
class VideoProgress {
 public:
  explicit VideoProgress(ProgressForm form) : form_(form) {}

  void start(std::int64_t frames, std::int64_t kept);
  // The phase is a literal.
  void prepare(const char* phase, double share);
  // `cost` is that of all frames to be made, in any unit.
  void begin_frames(double cost);
  // Only the first report of a frame counts.
  void frame(std::int64_t number, double depth, double cost);
  void warn(const char* message);
  void done();
  // Frees the line for a message.
  void clear();

 private:
  ProgressForm form_;
  std::mutex mutex_;
  ProgressBar bar_;
  Stopwatch whole_time_;
  Stopwatch frames_time_;
  std::string_view phase_;
  std::vector<bool> reported_;
  std::int64_t frames_ = 0;
  std::int64_t frames_done_ = 0;
  double cost_ = 0;
  double cost_done_ = 0;
};

}  // namespace hadal::detail
