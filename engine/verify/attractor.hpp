#pragma once

#include <cstdint>
#include <optional>

#include "engine/job/job.hpp"
#include "engine/verify/plain_orbit.hpp"

namespace hadal::detail {

struct Attractor {
  std::int64_t period = 0;
  // Every point this near to c has such a cycle too. It is known only for the Mandelbrot set.
  std::optional<FloatExp> depth;
};

// Searches an orbit for an attracting cycle. It proves one by finding a disc around a point of the orbit that whole
// rounds of the formula's steps map into itself, roundings included, without touching the escape radius.
class AttractorSearch {
 public:
  explicit AttractorSearch(const PlainOrbit& orbit);

  // Tries for a proof after 2, 4, 8... steps (Brent), and after the last.
  std::optional<Attractor> after_step(const PlainOrbit& orbit, bool last, const Job& job);

 private:
  // What the steps since the saved point have done.
  struct Segment {
    std::int64_t steps = 0;
    FloatExp gain{1};  // The factor on a small change of z.
    FloatExp error;    // What their roundings add.
    FloatExp gap;      // From the saved point to z.
  };

  [[nodiscard]] std::optional<Attractor> prove(PlainOrbit orbit, const Segment& segment, const Job& job) const;

  RoundedPoint saved_;
  std::size_t saved_phase_;
  BigComplex scratch_;
  std::int64_t window_ = 1;
  Segment segment_;
  std::optional<Segment> nearest_;
};

}  // namespace hadal::detail
