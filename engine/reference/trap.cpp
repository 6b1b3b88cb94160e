#include "engine/reference/trap.hpp"

#include <algorithm>

namespace hadal::detail {
namespace {

constexpr double rounding = 0x1p-50;  // Relative; covers the rounded points and the arithmetic here.

}  // namespace

// The right size is unknown: a large disc is torn apart, and a small one misses the orbit's next return.
void Trap::lay_discs(const WideComplex& centre) {
  centre_ = centre;
  discs_.clear();
  for (const double share : {0x1p-4, 0x1p-16, 0x1p-36}) discs_.push_back({abs(centre) * share, abs(centre) * share});
}

bool Trap::holds(const WideComplex& z) const {
  if (discs_.empty()) return false;
  const WideReal gap = abs(z - centre_) + abs(z) * rounding;
  return std::any_of(discs_.begin(), discs_.end(), [&](const Disc& d) { return gap + d.radius < d.first_radius; });
}

// |(z + d)^2 + c + g - (z^2 + c)| <= |d| (2 |z| + |d|) + |g|
void Trap::iterate_discs(const WideComplex& z) {
  for (Disc& disc : discs_) disc.radius = (disc.radius * (abs(z) * 2.0 + disc.radius) + view_radius_) * (1 + rounding);
  std::erase_if(discs_, [](const Disc& disc) { return disc.radius.exponent() >= 0; });
}

bool Trap::closes(std::int64_t first, std::span<const WideComplex> points) {
  if (first != index_) discs_.clear();
  index_ = first;
  for (const WideComplex& z : points) {
    if (holds(z)) return true;
    // Discs are laid at doubling intervals, near zero, where a cycle's basin is widest for the size of z.
    if (index_ >= next_laying_ && (z.exponent() <= deepest_ + 1 || index_ >= 2 * next_laying_)) {
      lay_discs(z);
      next_laying_ = 2 * index_;
      deepest_ = 1;
    } else if (index_ > 0) {
      deepest_ = std::min(deepest_, z.exponent());
    }
    if (!discs_.empty()) iterate_discs(z);
    ++index_;
  }
  return false;
}

}  // namespace hadal::detail
