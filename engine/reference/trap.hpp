#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "precision/wide.hpp"

namespace hadal::detail {

// Proves a whole view interior, so that the orbit of a centre deep inside the set need not run to the limit.
// It follows a disc about one point of the reference orbit. If the disc comes back strictly inside itself for every c
// in the view, each of them has an attracting cycle.
class Trap {
 public:
  explicit Trap(const WideReal& view_radius) : view_radius_(view_radius) {}

  // Takes later points of the orbit, from index `first`. After a gap it starts afresh.
  bool closes(std::int64_t first, std::span<const WideComplex> points);

 private:
  struct Disc {
    WideReal first_radius;
    WideReal radius;
  };

  void lay_discs(const WideComplex& centre);
  [[nodiscard]] bool holds(const WideComplex& z) const;
  void iterate_discs(const WideComplex& z);

  WideReal view_radius_;
  std::int64_t index_ = 0;
  std::int64_t next_laying_ = 64;
  std::int64_t deepest_ = 1;  // The least exponent in the half of the orbit before the next laying.
  WideComplex centre_;
  std::vector<Disc> discs_;
};

}  // namespace hadal::detail
