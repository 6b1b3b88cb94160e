#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/job/stopwatch.hpp"

namespace hadal::detail {

// Estimates the share of one batch that is done while it runs, so that progress moves even during a few slow points.
// The share never falls, and stays below 1 until finish().
class BatchProgress {
 public:
  // `gain` gets each rise of the share.
  BatchProgress(double limit, std::function<void(double)> gain) : limit_(limit), gain_(std::move(gain)) {}

  void start(std::size_t points) {
    points_left_ = static_cast<double>(points);
    share_left_ = 1;
    iterations_ = 0;
  }
  void retire(std::size_t points) { points_left_ -= static_cast<double>(points); }

  // After so many more iterations, summed over points, those that are left have reached about this count.
  void advance(double iterations, double count) {
    iterations_ += iterations;
    if (since_report_.seconds() < report_seconds) return;
    // Counts have a heavy tail. If the share of points beyond n falls as 1 / n, a point at n has n ln(limit / n) to go
    // on average. One n more allows for points that are redone.
    count = std::clamp(count, 1.0, limit_);
    const double expected = std::max(points_left_, 1.0) * count * (1 + std::log(limit_ / count));
    take(share_left_ * iterations_ / (iterations_ + expected));
  }
  void finish() {
    assert(points_left_ == 0);
    take(share_left_);
  }

 private:
  static constexpr double report_seconds = 0.02;  // Faster than any display is redrawn.

  void take(double share) {
    share_left_ -= share;
    iterations_ = 0;
    since_report_ = {};
    gain_(share);
  }

  double limit_;
  std::function<void(double)> gain_;
  double points_left_ = 0;
  double share_left_ = 1;
  double iterations_ = 0;  // Since the last report.
  Stopwatch since_report_;
};

}  // namespace hadal::detail
