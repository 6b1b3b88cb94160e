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

// Watches an orbit for an attracting cycle. It proves one by finding a disc around a point of the orbit that some
// number of steps maps into itself, roundings included, without touching the escape radius.
class AttractorWatch {
 public:
  explicit AttractorWatch(const PlainOrbit& orbit);

  // Call after each step. It tries for a proof after 2, 4, 8... steps, and after the last.
  std::optional<Attractor> see(const PlainOrbit& orbit, bool last, const Job& job);

 private:
  // What the steps since the mark have done.
  struct Trip {
    std::int64_t steps = 0;
    FloatExp gain{1};  // The factor on a small change of z.
    FloatExp noise;    // The error that they add.
    FloatExp gap;      // From the mark to z.
  };

  [[nodiscard]] std::optional<Attractor> prove(PlainOrbit orbit, const Job& job) const;

  BigComplex mark_;
  FloatExp mark_error_;
  BigComplex scratch_;
  std::int64_t window_ = 1;
  Trip trip_;
  Trip nearest_;
};

}  // namespace hadal::detail
