#pragma once

#include <nlohmann/json_fwd.hpp>

#include "cli/common/progress_bar.hpp"

namespace hadal::detail {

enum class ProgressForm { bar, json, none };

// Tells standard error how far a video is, as a bar on a terminal or as a line of JSON for each event.
class VideoProgress {
 public:
  VideoProgress(ProgressForm form, std::int64_t frames) : form_(form), frames_(frames) {}

  void start(std::int64_t kept);
  void phase(Phase phase, double share);
  void frame(std::int64_t number, double depth, double share);
  void warning(const std::string& message);
  void done();
  // Frees the line for a message.
  void clear() { bar_.clear(); }

  [[nodiscard]] bool is_making_frames() const { return phase_ == Phase::frames; }

 private:
  void emit(const nlohmann::ordered_json& event) const;

  ProgressForm form_;
  std::int64_t frames_;
  std::int64_t frames_done_ = 0;
  ProgressBar bar_;
  Stopwatch whole_time_;
  Stopwatch phase_time_;
  std::optional<Phase> phase_;
};

}  // namespace hadal::detail
