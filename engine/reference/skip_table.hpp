#pragma once

#include <deque>

#include "engine/buffer.hpp"
#include "engine/job.hpp"
#include "engine/reference/leaves.hpp"

namespace hadal::detail {

// What the skips of one view must allow for.
struct SkipBounds {
  WideComplex pixel;
  double reach = 0;  // The longest offset, in pixels.
  double error = 0;  // The relative error that one skip may make.
};

// A SkipMap made ready for one view: offsets are in pixels, and each coefficient is a double in a common unit.
struct Skip {
  OrbitPoint start;
  std::size_t after = 0;   // The next skip in the table that is not part of this one.
  WideReal radius;         // It is valid for deltas of lesser size; zero if for none.
  WideReal linear_radius;  // Within this, the gain and the shift alone suffice.
  bool drifts = false;     // Whether shift2 and cross matter.

  WideComplex gain;
  std::int64_t shift_exponent = 0;
  Complex shift{};
  Complex shift2{};
  Complex cross{};
  std::int64_t bend_exponent = 0;  // The bends take v in units of 2^bend_exponent, in which x is at most |v|.
  Complex bend2{};
  Complex bend3{};
  Complex bend4{};
  double drift = 0;  // The greatest y in the view.
};

// A binary tree of skips over the whole orbit, each before its two parts. So the skips that start at one point stand
// together, the longest first, and those that start at zero open the table.
// The last entry is no skip: it holds the end of the orbit.
using SkipTable = Buffer<Skip>;

// Over the first `count` leaves, which lead to `end`. Long skips start and end at the deepest dips.
SkipTable make_skip_table(const std::deque<Leaf>& leaves, std::size_t count, const OrbitPoint& end,
                          const SkipBounds& bounds, const Job& job);

}  // namespace hadal::detail
