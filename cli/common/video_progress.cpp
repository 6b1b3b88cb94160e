#include "cli/common/video_progress.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "cli/common/outputs.hpp"
#include "engine/video/script.hpp"

namespace hadal::detail {
namespace {

double to_hundredths(double seconds) { return std::round(100 * seconds) / 100; }

}  // namespace

void VideoProgress::emit(const nlohmann::ordered_json& event) const {
  if (form_ == ProgressForm::json) fmt::print(stderr, "{}\n", event.dump());
}

void VideoProgress::start(std::int64_t kept) {
  frames_done_ = kept;
  emit({{"event", "start"}, {"frames", frames_}, {"done", kept}});
}

void VideoProgress::phase(Phase phase, double share) {
  if (form_ == ProgressForm::bar) bar_.update(name_of(phase), share);
  if (std::exchange(phase_, phase) == phase) return;
  phase_time_ = {};
  emit({{"event", "phase"}, {"phase", name_of(phase)}});
}

void VideoProgress::frame(std::int64_t number, double depth, double share) {
  ++frames_done_;
  if (form_ == ProgressForm::bar) {
    bar_.update("frames", share, fmt::format("{}/{}, zoom {}", frames_done_, frames_, short_zoom(depth)));
  }
  emit({{"event", "frame"},
        {"frame", number},
        {"zoom", short_zoom(depth)},
        {"done", frames_done_},
        {"frames", frames_},
        {"elapsed", to_hundredths(whole_time_.seconds())},
        {"remaining", to_hundredths(phase_time_.seconds() * (1 - share) / share)}});
}

void VideoProgress::warning(const std::string& message) {
  clear();
  if (form_ != ProgressForm::json) warn(message);
  emit({{"event", "warning"}, {"message", message}});
}

void VideoProgress::done() {
  clear();
  emit({{"event", "done"}, {"elapsed", to_hundredths(whole_time_.seconds())}});
}

}  // namespace hadal::detail
