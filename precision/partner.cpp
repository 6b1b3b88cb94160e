#include "precision/partner.hpp"

namespace hadal::detail {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto longest_service = std::chrono::milliseconds(4);
constexpr std::uint64_t useful_orders = 4;  // A partner that did fewer probably shares a core with the squarer.

// Gives whether it came true in time.
template <class Condition>
bool spin_until(std::chrono::nanoseconds patience, Condition is_true) {
  constexpr int spins_per_look = 64;  // About a microsecond, against 30 ns for a look at the clock.
  for (Clock::time_point deadline{};;) {
    for (int spin = 0; spin < spins_per_look; ++spin) {
      if (is_true()) return true;
#ifdef __x86_64__
      __builtin_ia32_pause();  // The two threads may share a core.
#endif
    }
    const Clock::time_point now = Clock::now();
    if (deadline == Clock::time_point{}) deadline = now + patience;
    if (now > deadline) return false;
  }
}

}  // namespace

bool Handshake::is_idle() const {
  return is_done() && presence_.load(std::memory_order_relaxed) == Presence::serving &&
         !dismissed_.load(std::memory_order_relaxed);
}

bool Handshake::wants_partner(std::int64_t pause) {
  if (presence_.load(std::memory_order_acquire) != Presence::absent) return false;
  if (pause_left_ < 0) pause_left_ = orders_ - orders_at_spawn_ < useful_orders ? pause : 0;
  if (pause_left_-- > 0) return false;
  orders_at_spawn_ = orders_;
  dismissed_.store(false, std::memory_order_relaxed);
  presence_.store(Presence::spawned, std::memory_order_relaxed);
  return true;
}

bool Handshake::finish() const {
  return spin_until(patience_, [&] { return is_done(); });
}

void Handshake::serve(const std::function<void(BlockRange)>& work) {
  constexpr std::uint64_t orders_per_look = 16;
  const Clock::time_point end = Clock::now() + longest_service;
  std::uint64_t done = done_.load(std::memory_order_relaxed);
  const auto has_order = [&] { return ordered_.load(std::memory_order_acquire) != done; };
  presence_.store(Presence::serving, std::memory_order_relaxed);
  for (bool stays = true; stays;) {
    spin_until(2 * patience_, [&] { return has_order() || dismissed_.load(std::memory_order_relaxed); });
    if (!has_order()) break;
    work(blocks_);
    stays = ++done % orders_per_look != 0 || Clock::now() < end;
    // No order must come that it would miss.
    if (!stays) presence_.store(Presence::spawned, std::memory_order_relaxed);
    done_.store(done, std::memory_order_release);
  }
  presence_.store(Presence::absent, std::memory_order_release);
}

void SharingTrial::count_step() {
  constexpr int lap = 8;
  const int measured = step_++ - (cycle - 2 * window);
  if (measured < 0 || measured % lap != 0) return;
  const Clock::time_point now = Clock::now();
  if (measured == 0) quickest_.fill(std::chrono::nanoseconds::max());
  if (measured > 0) {
    std::chrono::nanoseconds& quickest = quickest_[measured > window ? 1 : 0];
    quickest = std::min<std::chrono::nanoseconds>(quickest, now - lap_start_);
  }
  lap_start_ = now;
  if (measured < 2 * window) return;
  if (quickest_[1] < quickest_[0]) prefers_sharing_ = !prefers_sharing_;
  step_ = 0;
}

}  // namespace hadal::detail
