#pragma once

#include <algorithm>
#include <vector>

#include "precision/floatexp.hpp"

namespace hadal::detail {

// Bounds on a modulus.
struct ModulusRange {
  FloatExp low;
  FloatExp high;
};

// Of the sum of two numbers whose directions are unknown.
inline ModulusRange range_of_sum(const ModulusRange& a, const ModulusRange& b) {
  return {std::max({a.low - b.high, b.low - a.high, FloatExp()}), a.high + b.high};
}

// Bounds |z| over a patch where a ball cannot. Beside a deep minibrot z is squared once a period, so the patch's image
// soon winds many times about zero while it keeps well away from it. Here z is the orbit's own beginning y plus a
// delta, as in perturbation, and only |delta| is bounded: delta <- delta (2 y + delta).
class Annulus {
 public:
  // `beginning` bounds |y| over the patch from index 0, and has two entries or more. `z` is at the current index.
  Annulus(const std::vector<ModulusRange>& beginning, const ModulusRange& z)
      : beginning_(beginning), z_(z), delta_(z) {}

  [[nodiscard]] const ModulusRange& z() const { return z_; }

  // Takes in what else is known at this index.
  void narrow(const ModulusRange& z) { z_ = {std::max(z_.low, z.low), std::min(z_.high, z.high)}; }

  void step() {
    if (place_ + 1 == beginning_.size() || beginning_[place_].low < delta_.high * 2.0) {
      delta_ = z_;
      place_ = 0;
    }
    const ModulusRange& y = beginning_[place_];
    const ModulusRange factor = range_of_sum({y.low * 2.0, y.high * 2.0}, delta_);
    delta_ = {delta_.low * factor.low, delta_.high * factor.high};
    z_ = range_of_sum(beginning_[++place_], delta_);
  }

 private:
  const std::vector<ModulusRange>& beginning_;
  std::size_t place_ = 0;
  ModulusRange z_;
  ModulusRange delta_;
};

}  // namespace hadal::detail
