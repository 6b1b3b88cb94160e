#pragma once

#include "engine/video/script.hpp"

// A ring of the exponential map grows until it leaves the picture. It leaves by the top edge at half the radius at
// which it leaves by a corner, and so needs only a quarter of the points in that direction.

namespace hadal::detail {

struct AngleRange {
  double least;  // Degrees.
  double greatest;
};

// The rotations of all the frames in which the ring of this octave crosses the picture's edge, or more.
AngleRange rotations_at_edge(const Script& script, std::size_t place, double octave, const ImageSettings& size);

// How far the picture reaches from its middle in any of these directions, as a share of how far its corners are.
double visible_radius(const ImageSettings& size, AngleRange directions);

}  // namespace hadal::detail
