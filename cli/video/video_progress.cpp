#include "cli/video/video_progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cli/common/outputs.hpp"
#include "engine/video/script.hpp"

// The events hold only numbers and hadal's own words, so nothing in them needs an escape.

namespace hadal::detail {

void VideoProgress::start(std::int64_t frames, std::int64_t kept) {
  frames_ = frames;
  frames_done_ = kept;
  if (form_ == ProgressForm::json)
    fmt::print(stderr, "{{\"event\":\"start\",\"frames\":{},\"done\":{}}}\n", frames, kept);
}

void VideoProgress::prepare(const char* phase, double share) {
  const std::lock_guard lock(mutex_);
  if (form_ == ProgressForm::bar) bar_.update(phase, share);
  if (std::exchange(phase_, phase) != phase && form_ == ProgressForm::json) {
    fmt::print(stderr, "{{\"event\":\"phase\",\"phase\":\"{}\"}}\n", phase);
  }
}

void VideoProgress::begin_frames(double cost) {
  cost_ = cost;
  frames_time_ = {};
  prepare("frames", 0);
}

void VideoProgress::frame(std::int64_t number, double depth, double cost) {
  const std::lock_guard lock(mutex_);
  const auto index = static_cast<std::size_t>(number);
  reported_.resize(std::max(reported_.size(), index + 1));
  if (reported_[index]) return;
  reported_[index] = true;
  ++frames_done_;
  cost_done_ += cost;
  const double share = std::min(cost_done_ / cost_, 1.0);
  if (form_ == ProgressForm::bar)
    bar_.update("frames", share, fmt::format("{}/{}, zoom {}", frames_done_, frames_, short_zoom(depth)));
  if (form_ != ProgressForm::json) return;
  fmt::print(stderr,
             R"({{"event":"frame","frame":{},"zoom":"{}","done":{},"frames":{},"elapsed":{:.2f},"remaining":{:.2f}}})"
             "\n",
             number, short_zoom(depth), frames_done_, frames_, whole_time_.seconds(),
             frames_time_.seconds() * (1 - share) / share);
}

void VideoProgress::warn(const char* message) {
  clear();
  if (form_ != ProgressForm::json) return hadal::detail::warn(message);
  fmt::print(stderr, "{{\"event\":\"warning\",\"message\":\"{}\"}}\n", message);
}

void VideoProgress::done() {
  clear();
  if (form_ == ProgressForm::json)
    fmt::print(stderr, "{{\"event\":\"done\",\"elapsed\":{:.2f}}}\n", whole_time_.seconds());
}

void VideoProgress::clear() {
  const std::lock_guard lock(mutex_);
  bar_.clear();
}

}  // namespace hadal::detail
