#include "engine/video/visible_radius.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "precision/complex.hpp"

namespace hadal::detail {

AngleRange rotations_at_edge(const Script& script, std::size_t place, double octave, const ImageSettings& size) {
  const auto depth_at = [&](double pixels) { return octave + std::log2(pixels / (size.height / 4.0)); };
  const double arrives = depth_at(std::min(size.width, size.height) / 2.0);
  const double leaves = depth_at(std::hypot(size.width, size.height) / 2) + 1;
  AngleRange rotations{HUGE_VAL, -HUGE_VAL};
  for (std::size_t way = 0; way + 1 < script.stops.size(); ++way) {
    const Stop& from = script.stops[way];
    const Stop& to = script.stops[way + 1];
    if (from.place != place && to.place != place) continue;
    if (std::max(from.depth, to.depth) < arrives || std::min(from.depth, to.depth) > leaves) continue;
    // The depth and the rotation change in step.
    for (const double depth : {arrives, leaves}) {
      const double share =
          from.depth == to.depth ? (depth == arrives ? 0 : 1) : (depth - from.depth) / (to.depth - from.depth);
      const double rotation = std::lerp(from.rotation, to.rotation, std::clamp(share, 0.0, 1.0));
      rotations = {std::min(rotations.least, rotation), std::max(rotations.greatest, rotation)};
    }
  }
  return rotations.least <= rotations.greatest ? rotations : AngleRange{0, 360};
}

double visible_radius(const ImageSettings& size, AngleRange directions) {
  const double corner = std::atan2(size.height, size.width) * 180 / std::numbers::pi;
  for (const double diagonal : {corner, -corner}) {
    if (diagonal + 180 * std::ceil((directions.least - diagonal) / 180) <= directions.greatest) return 1;
  }
  // Between two corners the edge is farthest at one end of the range.
  const auto nearness = [&](double degrees) {
    const Complex direction = turned_by(degrees);
    return std::max(std::abs(direction.re) / size.width, std::abs(direction.im) / size.height);
  };
  return 1 /
         (std::min(nearness(directions.least), nearness(directions.greatest)) * std::hypot(size.width, size.height));
}

}  // namespace hadal::detail
