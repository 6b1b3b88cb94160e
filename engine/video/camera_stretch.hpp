#pragma once

#include "precision/complex.hpp"

namespace hadal::detail {

// A stretch that stays fixed in the plane while the camera turns.
struct CameraStretch {
  double factor = 1;
  double degrees = 0;  // The `stretch_angle` of a view with the scene's rotation.

  bool operator==(const CameraStretch& other) const {
    return factor == other.factor && (factor == 1 || degrees == other.degrees);
  }
};

// Steadily in the logarithm of the matrix, so that a stretch passes through none without turning. The ends are exact.
CameraStretch stretch_between(const CameraStretch& from, const CameraStretch& to, double share);

// Takes the offset of a point in a picture with one stretch to its offset in a picture with another.
class Restretch {
 public:
  Restretch(const CameraStretch& from, const CameraStretch& to);

  [[nodiscard]] Complex operator()(Complex offset) const { return across_ * offset.re + upward_ * offset.im; }
  // log2 of the most by which it multiplies a length. It is the distance between the two stretches.
  [[nodiscard]] double doublings() const;

 private:
  Complex across_;  // The images of 1 and i.
  Complex upward_;
};

}  // namespace hadal::detail
