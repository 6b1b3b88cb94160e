#pragma once

#include <random>
#include <vector>

#include "precision/big_float.hpp"

namespace hadal::detail::test {

// The standard's distributions differ between libraries; its engines do not.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  std::size_t below(std::size_t count) { return engine_() % count; }
  Complex direction() { return turned_by(between(0, 360)); }

 private:
  std::mt19937_64 engine_;
};

// z^2 + c by the book, in MPFR at the precision of c.
inline BigComplex iterated_exactly(BigComplex z, const BigComplex& c, std::int64_t steps) {
  for (; steps > 0; --steps) z = {z.re * z.re - z.im * z.im + c.re, (z.re + z.re) * z.im + c.im};
  return z;
}

class ExactOrbit {
 public:
  ExactOrbit(const BigComplex& c, std::int64_t length, std::int64_t bits)
      : c_{{c.re, bits}, {c.im, bits}}, points_{{{0.0, bits}, {0.0, bits}}} {
    for (; length > 0; --length) points_.push_back(iterated_exactly(points_.back(), c_, 1));
  }

  [[nodiscard]] const BigComplex& exact(std::int64_t index) const {
    return points_.at(static_cast<std::size_t>(index));
  }
  [[nodiscard]] ComplexExp z(std::int64_t index) const { return to_floatexp(exact(index)); }

  // What becomes of a delta at index `first` by index `last`, for a point at `dc` from c.
  [[nodiscard]] ComplexExp delta_after(std::int64_t first, std::int64_t last, const ComplexExp& delta,
                                       const ComplexExp& dc) const {
    const std::int64_t bits = c_.re.bits();
    const BigComplex z = iterated_exactly(moved(exact(first), delta, bits), moved(c_, dc, bits), last - first);
    return to_floatexp(difference(z, exact(last)));
  }

 private:
  BigComplex c_;
  std::vector<BigComplex> points_;
};

inline double ratio_of(const ComplexExp& a, const ComplexExp& b) { return (abs(a) * reciprocal(abs(b))).plain(); }

}  // namespace hadal::detail::test
