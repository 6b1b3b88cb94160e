#pragma once

#include <functional>
#include <span>

#include "engine/job/buffer.hpp"
#include "engine/shading/shader.hpp"
#include "engine/video/lattice.hpp"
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
  // Gets the mean colour of each of a panel's cells. It is called from several threads at once.
  using Sink = std::function<void(const Panel&, std::span<const Rgb>)>;

  LatticeShader(const Scene& scene, const ColorFit& fit);

  // `offset` is in turns of the palette. If `kept` is not null, it gets what recolor needs.
  void render(const RenderPlan& plan, const Lattice& lattice, double offset, Buffer<PalettePoint>* kept,
              const Sink& sink, const Job& job) const;
  // Gives the same colours as render would, without iterating.
  void recolor(const Lattice& lattice, std::span<const PalettePoint> kept, double offset, const Sink& sink,
               const Job& job) const;

  // The colours of the first results that a PanelSink gets.
  void shade(const Field& results, std::span<Rgb> colors) const;

 private:
  void locate(const Field& results, std::span<PalettePoint> points) const;
  void color_panel(const Panel& panel, std::span<const PalettePoint> points, double offset, const Sink& sink) const;

  float usual_radius_;  // In pixels. There the light and the ink are those of a still.
  bool bands_;
  Shader shader_;
};

}  // namespace hadal::detail
