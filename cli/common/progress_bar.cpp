#include "cli/common/progress_bar.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <utility>

#include "cli/common/outputs.hpp"

namespace hadal::detail {
namespace {

constexpr double redraw_seconds = 0.1;
constexpr int bar_width = 24;

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 100 * 60) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 48 * 3600) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.0f} days", seconds / (24 * 3600));
}

// A line that wrapped could not be drawn over.
std::size_t usable_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col - 1U : 79;
}

void draw(const std::string& line) { std::fprintf(stderr, "\r%s\x1b[K", line.substr(0, usable_columns()).c_str()); }

}  // namespace

ProgressBar::ProgressBar() : terminal_(isatty(STDERR_FILENO) != 0) {}

Job ProgressBar::watching(Job job, std::string_view label) {
  job.progress = [this, label](Phase phase, double share) { update(label.empty() ? name_of(phase) : label, share); };
  job.on_warning = [this](const std::string& message) {
    clear();
    warn(message);
  };
  return job;
}

std::optional<double> ProgressBar::seconds_left(double share) {
  const double now = phase_time_.seconds();
  if (now >= 2 * later_.seconds) earlier_ = std::exchange(later_, {now, share});
  if (share <= earlier_.share) return {};
  return (now - earlier_.seconds) * (1 - share) / (share - earlier_.share);
}

void ProgressBar::update(std::string_view label, double share, std::string_view detail) {
  if (!terminal_) return;
  if (std::exchange(label_, label) != label || share < later_.share) {
    phase_time_ = {};
    earlier_ = later_ = {};
  }
  if (since_drawn_.seconds() < redraw_seconds) return;
  since_drawn_ = {};

  share = std::clamp(share, 0.0, 1.0);
  const std::string bar(static_cast<std::size_t>(share * bar_width), '#');
  std::string line = fmt::format("{:9} [{:{}}] {:3.0f}%", label, bar, bar_width, std::floor(100 * share));
  if (const std::optional<double> left = seconds_left(share)) line += fmt::format("  {} left", duration_text(*left));
  if (!detail.empty()) line += fmt::format("  {}", detail);
  draw(line);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (std::exchange(drawn_, false)) draw("");
}

}  // namespace hadal::detail
