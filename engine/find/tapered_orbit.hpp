#pragma once

#include <algorithm>

#include "engine/job.hpp"
#include "precision/fastest_squarer.hpp"

namespace hadal::detail {

struct OrbitPlace {
  std::int64_t index = 0;
  BigComplex z{BigFloat(0.0, MPFR_PREC_MIN), BigFloat(0.0, MPFR_PREC_MIN)};
  WideComplex derivative{};  // dz/dc
};

// The orbit of c with its derivative. An error e in z moves c by e / |dz/dc|, so each doubling of the derivative frees
// a bit; the rounding of each step moves c by 2^-bits.
class TaperedOrbit {
 public:
  // Beyond this, z must not be squared.
  static constexpr double farthest = 8;

  TaperedOrbit(const BigComplex& c, std::int64_t bits, const Job& job, const OrbitPlace& start = {})
      : squarer_(fastest_squarer(c, start.z, std::max(bits, least_bits), job.instructions)),
        job_(job),
        bits_(bits),
        index_(start.index),
        z_(to_wide(start.z)),
        derivative_(start.derivative) {}

  // Throws Cancelled.
  void step() {
    job_.throw_if_stopped();
    derivative_ = z_ * derivative_ * 2.0 + WideComplex({1, 0});
    const std::int64_t bits = std::max(bits_ - std::max<std::int64_t>(derivative_.exponent(), 0), least_bits);
    std::visit(
        [&](auto& squarer) {
          squarer.step(bits);
          z_ = squarer.rounded();
        },
        squarer_);
    ++index_;
  }

  [[nodiscard]] std::int64_t index() const { return index_; }
  [[nodiscard]] const WideComplex& z() const { return z_; }
  [[nodiscard]] const WideComplex& derivative() const { return derivative_; }
  [[nodiscard]] bool is_far() const { return size_of(z_.plain()) > farthest; }

  // Progress is reported this often: some hundred times a second, or more.
  [[nodiscard]] bool is_time_to_report() const { return (index_ & (bits_ > 1 << 16 ? 3 : 1023)) == 0; }

  [[nodiscard]] OrbitPlace place() const {
    return {index_, std::visit([](const auto& squarer) { return squarer.exact(); }, squarer_), derivative_};
  }

 private:
  static constexpr std::int64_t least_bits = 80;

  AnySquarer squarer_;
  const Job& job_;
  std::int64_t bits_;
  std::int64_t index_;
  WideComplex z_;
  WideComplex derivative_;
};

}  // namespace hadal::detail
