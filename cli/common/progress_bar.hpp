#pragma once

#include <optional>
#include <string_view>

#include "engine/job/job.hpp"
#include "engine/job/stopwatch.hpp"

namespace hadal::detail {

// One line on standard error with the share of a phase that is done and the time that it still needs. It shows
// nothing unless that is a terminal, nor for a job that ends at once.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  // Labels are literals. Without one, the job's progress is shown under the names of its phases. Its warnings are
  // printed.
  [[nodiscard]] Job watching(Job job, std::string_view label = {});
  void update(std::string_view label, double share, std::string_view detail = {});

  // Frees the line for a message.
  void clear();

 private:
  // How far a phase was after so many seconds.
  struct Mark {
    double seconds = 0;
    double share = 0;
  };

  // By the pace of the later part of the phase: a few slow pixels at its end take no notice of a quick start.
  [[nodiscard]] std::optional<double> seconds_left(double share);

  bool terminal_;
  bool drawn_ = false;
  std::string_view label_;
  Stopwatch phase_time_;
  Stopwatch since_drawn_;
  Mark earlier_;  // Between a quarter and a half of the way through the time so far.
  Mark later_;
};

}  // namespace hadal::detail
