#pragma once

#include <cstdint>
#include <optional>

#include "engine/job/job.hpp"
#include "engine/verify/plain_orbit.hpp"

namespace hadal::detail {

struct Attractor {
  std::int64_t period = 0;
  FloatExp depth;  // Every point this near to c has such a cycle too.
};

// Searches an orbit for an attracting cycle. It proves one by finding a disc around a point of the orbit that some
// number of steps maps into itself, roundings included, without touching the escape radius.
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

  [[nodiscard]] std::optional<Attractor> prove(PlainOrbit orbit, const Job& job) const;

  BigComplex saved_;
  FloatExp saved_error_;
  BigComplex scratch_;
  std::int64_t window_ = 1;
  Segment segment_;
  Segment nearest_;
};

}  // namespace hadal::detail
