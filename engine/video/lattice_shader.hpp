#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/field/field.hpp"
#include "engine/shading/shader.hpp"
#include "engine/video/sorted_runs.hpp"
#include "engine/video/survey.hpp"

namespace hadal::detail {

// What a still fits to its own probes, a video fits to those of its whole path. This is what one site adds, sorted.
std::vector<double> values_to_fit(const Scene& scene, const ProbeResult& probed);
// From the values of all sites, labelled with their places. For counts, the fit is the knots of a DiveCurve. Distances
// as shares of the radius are alike at all depths, so they get the fit of a still.
ColorFit fit_dive(const ColorSettings& color, SortedRuns& values);
// The counts at even steps of the palette, if `per_octave` points were taken in each octave.
ColorFit dive_knots(SortedRuns& counts, int per_octave);

// Colours a video's points. Light and ink go by a point's distance as a share of its radius from the middle, and
// not by pixels. So a point keeps its colour as the zoom carries it outward, and rings and pictures sample the same
// image.
class LatticeShader {
 public:
  LatticeShader(const Scene& scene, const ColorFit& fit);

  // What it needs of each point.
  [[nodiscard]] Sampling sampling() const { return {.distance = true, .whole = bands_}; }

  // Takes the first results that iterate_from_middle gave.
  void locate(const Field& results, std::span<PalettePoint> points) const;
  // `offset` is in turns of the palette.
  void look_up(std::span<const PalettePoint> points, double offset, std::span<Rgb> colors) const {
    shader_.look_up(points, offset, colors);
  }

  // Whether the palette is nearly a straight line between two points outside the set, at any offset, and no crease
  // shows between them.
  [[nodiscard]] bool is_gradual(PalettePoint from, PalettePoint to) const {
    const float turns = std::abs(to.position - from.position);
    return (cyclic_ ? std::min(turns, 1 - turns) : turns) <= gradual_turns_ &&
           std::abs(to.light - from.light) + std::abs(to.ink - from.ink) <= gradual_relief_;
  }

 private:
  float usual_radius_;  // In pixels. There the light and the ink are those of a still.
  bool bands_;
  bool cyclic_;
  Shader shader_;
  float gradual_turns_;
  int gradual_relief_;  // In the units of a PalettePoint.
};

}  // namespace hadal::detail
