#pragma once

#include <functional>
#include <optional>
#include <span>

#include "engine/job/buffer.hpp"
#include "engine/shading/shader.hpp"
#include "engine/video/dive_curve.hpp"
#include "engine/video/lattice.hpp"
#include "engine/video/survey.hpp"

namespace hadal::detail {

// What a still fits to its own probes, a video fits to the soundings of its whole way. Each part is empty unless the
// colours need it.
struct DiveFit {
  std::vector<double> knots;  // Of a DiveCurve.
  ColorFit distances;         // As shares of the radius they are alike at all depths, so one fit serves them.
};

// What a sounding adds to the fit, sorted.
std::vector<double> values_to_fit(const Scene& scene, const Sounding& sounding);
// From those of all soundings, labelled with their places.
DiveFit fit_dive(const ColorSettings& color, SortedRuns& values);

// Colours a video's points. Light and ink go by a point's distance as a share of its radius from the middle, and not
// by pixels. So a point keeps its colour as the zoom carries it outward, and rings and pictures sample the same image.
class DivePainter {
 public:
  // Gets the mean colour of each of a panel's cells. It is called from several threads at once.
  using Sink = std::function<void(const Panel&, std::span<const Rgb>)>;

  DivePainter(const Stage& stage, const DiveFit& fit);

  // `offset` is in turns of the palette. If `kept` is not null, it gets what repaint needs.
  void paint(const RenderPlan& plan, const Lattice& lattice, double offset, Buffer<Look>* kept, const Sink& sink,
             const Job& job) const;
  // Gives the same colours as paint would, without iterating.
  void repaint(const Lattice& lattice, std::span<const Look> kept, double offset, const Sink& sink,
               const Job& job) const;

  // The colours of the first results that a PanelSink gets.
  void shade(const Field& results, std::span<Rgb> colors) const;

 private:
  void look(const Field& results, std::span<Look> looks) const;
  void paint_panel(const Panel& panel, std::span<const Look> looks, double offset, const Sink& sink) const;

  float usual_radius_;  // In pixels. There the light and the ink are those of a still.
  bool bands_;
  std::optional<DiveCurve> curve_;
  Shader shader_;
};

}  // namespace hadal::detail
