#pragma once

#include <vector>

#include "engine/reference/orbit.hpp"
#include "engine/reference/trap.hpp"
#include "engine/viewport/viewport.hpp"
#include "precision/fastest_squarer.hpp"

namespace hadal::detail {

// Why a reference orbit ends where it does.
enum class Ending {
  unfinished,
  limit,
  escaped,
  nucleus,  // It came so near zero that a nucleus lies in or beside the view, and points can rebase to its start.
  trapped,  // Every point of the view is proved to be interior.
};

// Consecutive points of the orbit, rounded to 53 bits.
struct Stretch {
  std::int64_t first = 0;
  std::vector<WideComplex> points;
  std::vector<Graze> grazes;  // Of these points and the one after.
};

// What is known, to 53 bits, of the orbit so far.
struct Trail {
  OrbitPoint current;
  Graze last_graze{-1, {}};
  WideComplex derivative;
  std::int64_t greatest_growth = 0;  // log2 of the largest derivative,
  std::int64_t last_growth = 0;      // and its index.
};

struct TracerState {
  Trail trail;
  BigComplex z{BigFloat(0.0, MPFR_PREC_MIN), BigFloat(0.0, MPFR_PREC_MIN)};
};

// Iterates the centre of a view in high precision, a stretch at a time.
class Tracer {
 public:
  Tracer(const Viewport& viewport, const Escape& escape, std::int64_t limit, InstructionSet instructions,
         const TracerState& start);

  // The next points, from the current one on. The point after them becomes the current one.
  Stretch trace(std::size_t most);

  [[nodiscard]] const OrbitPoint& current() const { return trail_.current; }
  [[nodiscard]] TracerState state() const;
  [[nodiscard]] Ending ending() const { return ending_; }

  // The distance from the centre to the nucleus, or zero for another ending.
  [[nodiscard]] WideReal nucleus_distance() const;

  // An estimate of the share of the work that is done.
  [[nodiscard]] double progress() const;

 private:
  template <class Squarer>
  void step(Squarer& squarer, Stretch& stretch);
  [[nodiscard]] bool has_stagnated() const;
  [[nodiscard]] bool is_beside_nucleus() const;

  std::int64_t bits_;
  AnySquarer squarer_;
  Escape escape_;
  std::int64_t limit_;
  WideReal span_;
  Trap trap_;
  Trail trail_;
  Ending ending_ = Ending::unfinished;
};

}  // namespace hadal::detail
