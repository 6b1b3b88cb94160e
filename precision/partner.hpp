#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>

namespace hadal::detail {

// Asks for a function to be run on another thread, soon or never. Empty if there is no other thread.
using Spawn = std::function<void(std::function<void()>)>;

// Blocks of the columns of a product, from `first` to before `last`.
struct BlockRange {
  std::size_t first = 0;
  std::size_t last = 0;
};

// The signals between a squarer's thread and its partner. A step takes microseconds, so both wait by spinning, but
// never for longer than their patience: the other may have lost its core.
class Handshake {
 public:
  explicit Handshake(std::chrono::nanoseconds patience) : patience_(patience) {}

  // For the squarer's thread.
  [[nodiscard]] bool is_idle() const;
  // Whether to spawn a partner now. After one that was of little use, it waits for so many calls.
  [[nodiscard]] bool wants_partner(std::int64_t pause);
  void start(BlockRange blocks) {
    blocks_ = blocks;
    ordered_.store(++orders_, std::memory_order_release);
  }
  [[nodiscard]] bool is_done() const { return done_.load(std::memory_order_acquire) == orders_; }
  [[nodiscard]] bool finish() const;
  void dismiss() { dismissed_.store(true, std::memory_order_relaxed); }

  // For the partner. It returns within a few milliseconds, so that its thread can do other work too.
  void serve(const std::function<void(BlockRange)>& work);

 private:
  enum class Presence : std::uint8_t { absent, spawned, serving };
  static constexpr std::size_t apart = 128;  // Processors fetch cache lines in pairs.

  std::chrono::nanoseconds patience_;
  // The squarer's own.
  alignas(apart) std::uint64_t orders_ = 0;
  std::uint64_t orders_at_spawn_ = 0;
  std::int64_t pause_left_ = 0;  // Negative while it is yet to be chosen.
  // Written by the squarer.
  alignas(apart) std::atomic<std::uint64_t> ordered_ = 0;
  std::atomic<bool> dismissed_ = false;
  BlockRange blocks_;
  // Written by the partner, once it is there.
  alignas(apart) std::atomic<std::uint64_t> done_ = 0;
  std::atomic<Presence> presence_ = Presence::absent;
};

// Whether a partner pays depends on how near its core is, which the system may change at any time. So a few steps of
// every few thousand go the other way, and the quicker way is kept.
class SharingTrial {
 public:
  [[nodiscard]] bool wants_to_share() const { return (step_ < cycle - window) == prefers_sharing_; }
  // Before each step that goes the wanted way.
  void count_step();

 private:
  static constexpr int cycle = 4096;
  static constexpr int window = 32;

  bool prefers_sharing_ = true;
  int step_ = cycle - 4 * window;
  std::chrono::steady_clock::time_point lap_start_;
  // The quickest few steps in the last window of the usual way, and of the other.
  std::array<std::chrono::nanoseconds, 2> quickest_{};
};

// Lets a second thread do a part of each step of a squarer. `Work` has its own copy of all that it reads and writes,
// and a method run(BlockRange). So the squarer can always do that part itself instead, and its digits never depend on
// the partner.
template <class Work>
class Partner {
 public:
  // For steps of up to so many bits.
  Partner(Spawn spawn, std::int64_t bits, const Work& work)
      : spawn_(std::move(spawn)),
        // Some milliseconds of steps.
        pause_((std::int64_t{1} << 25) / bits),
        // A step takes about a nanosecond for each bit, and an interrupt some microseconds.
        shared_(spawn_ ? std::make_shared<Shared>(std::chrono::nanoseconds(20'000 + 2 * bits), work) : nullptr) {}

  Partner(Partner&&) noexcept = default;
  Partner& operator=(Partner&&) noexcept = default;
  ~Partner() { dismiss(); }

  // Runs all the blocks of a step, in `own` or in the partner's work. Those from `split` on may go to the partner,
  // after `hand_over(work)` has copied the input. Gives the work that has their results.
  template <class HandOver>
  const Work& run(Work& own, std::size_t blocks, std::size_t split, HandOver hand_over) {
    if (split == blocks || !is_ready()) {
      own.run({0, blocks});
      return own;
    }
    hand_over(shared_->work);
    shared_->handshake.start({split, blocks});
    own.run({0, split});
    // The partner should be just in time.
    own_share_ = std::clamp(own_share_ + (shared_->handshake.is_done() ? -0x1p-8 : 0x1p-8), 0.5, 0.9);
    if (shared_->handshake.finish()) return shared_->work;
    own.run({split, blocks});
    return own;
  }

  // How much of a step's work to keep.
  [[nodiscard]] double own_share() const { return own_share_; }

  // Frees its thread at once, until the next step.
  void dismiss() {
    if (shared_) shared_->handshake.dismiss();
  }

 private:
  struct Shared {
    Shared(std::chrono::nanoseconds patience, Work first) : handshake(patience), work(std::move(first)) {}
    Handshake handshake;
    Work work;
  };

  bool is_ready() {
    if (!shared_) return false;
    if (!trial_.wants_to_share()) {
      trial_.count_step();
      return false;
    }
    if (shared_->handshake.is_idle()) {
      trial_.count_step();
      return true;
    }
    if (shared_->handshake.wants_partner(pause_)) {
      spawn_([shared = shared_] { shared->handshake.serve([&](BlockRange blocks) { shared->work.run(blocks); }); });
    }
    return false;
  }

  Spawn spawn_;
  std::int64_t pause_;
  std::shared_ptr<Shared> shared_;
  SharingTrial trial_;
  double own_share_ = 0.55;
};

// Starts to fetch values from the other thread's core.
template <bool for_writing, class T>
void prefetch(const T* values, std::size_t count) {
  constexpr std::size_t line = 64;
  for (std::size_t i = 0; i < count * sizeof(T); i += line) {
    const char* const place = reinterpret_cast<const char*>(values) + i;
#ifdef __x86_64__
    // The builtin gives this only where the whole build may assume it. Every processor with AVX2 accepts it.
    if constexpr (for_writing) asm volatile("prefetchw %0" : : "m"(*place));
#endif
    if constexpr (!for_writing) __builtin_prefetch(place);
  }
}

// The first blocks of a short product that make up this share of its work, and leave one. A block costs in step with
// its place.
inline std::size_t blocks_for_share(std::size_t blocks, double share) {
  return std::min(static_cast<std::size_t>(std::lround(static_cast<double>(blocks) * std::sqrt(share))), blocks - 1);
}

}  // namespace hadal::detail
