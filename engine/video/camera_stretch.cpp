#include "engine/video/camera_stretch.hpp"

#include <cmath>
#include <numbers>

namespace hadal::detail {

CameraStretch stretch_between(const CameraStretch& from, const CameraStretch& to, double share) {
  if (share <= 0 || from == to) return from;
  if (share >= 1) return to;
  // A strong stretch needs every digit of its angle, so one that does not change is kept.
  if (from.factor == 1 || to.factor == 1 || from.degrees == to.degrees) {
    return {std::exp(std::lerp(std::log(from.factor), std::log(to.factor), share)),
            from.factor == 1 ? to.degrees : from.degrees};
  }
  // The logarithm of a stretch is the map x -> ln(factor) e^(2 i angle) conj(x).
  const auto logarithm = [](const CameraStretch& one) { return turned_by(2 * one.degrees) * std::log(one.factor); };
  const Complex mixed = logarithm(from) * (1 - share) + logarithm(to) * share;
  return {std::exp(abs(mixed)), std::atan2(mixed.im, mixed.re) * 90 / std::numbers::pi};
}

// It is worked out between the axes of the two, where nothing cancels however strong they are.
Restretch::Restretch(const CameraStretch& from, const CameraStretch& to) {
  const Complex turn = turned_by(from.degrees - to.degrees);
  const auto image = [&](Complex offset) {
    const Complex along = offset * turned_by(-from.degrees);
    const Complex in_plane = Complex{along.re * from.factor, along.im / from.factor} * turn;
    return Complex{in_plane.re / to.factor, in_plane.im * to.factor} * turned_by(to.degrees);
  };
  across_ = image({1, 0});
  upward_ = image({0, 1});
}

// With a determinant of 1, the map p x + q conj(x) has the greatest gain |q| + (1 + |q|^2)^0.5.
double Restretch::doublings() const {
  return std::asinh(abs(across_ + upward_ * Complex{0, 1}) / 2) / std::numbers::ln2;
}

}  // namespace hadal::detail
