#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/shading/adaptive_curve.hpp"
#include "engine/shading/dive_curve.hpp"
#include "engine/shading/samples.hpp"

namespace hadal::detail {

// What the colours know of a view: evenly spaced quantiles of its source's values. It serves all settings with that
// source. An empty one gives colours that do not depend on the view.
using ColorFit = std::vector<double>;

// Whether the fit makes any difference.
bool needs_fit(const ColorSettings& settings);

// The probes are some thousands of points spread evenly over the view, those inside included, with what
// needs_distance and needs_whole_counts ask for. The view is `height` of their distances' pixels high.
ColorFit fit_colors(const ColorSettings& settings, const ColorSamples& probes, double height);

// The two halves of that, for probes that come in parts. The first gives their source's values, sorted. The second
// asks for some of so many sorted values by their index, in rising order.
std::vector<double> source_values(const ColorSettings& settings, const ColorSamples& probes, double height);
ColorFit fit_sorted(std::size_t count, const std::function<double(std::size_t)>& value_at);

// From samples to their places in the palette.
class Transfer {
 public:
  // Any numbers will do as a fit, so it may come from a file. A video's curve takes the place of the settings'.
  Transfer(const ColorSettings& settings, const ColorFit& fit, double height, std::optional<DiveCurve> dive);

  // Writes positions in turns, infinity for the inside, and how fast they change with the smooth count.
  void place(const ColorSamples& samples, std::span<double> turns, std::span<float> turns_per_count) const;

 private:
  struct Point {
    double value;
    double slope;
  };

  [[nodiscard]] Point fixed_curve(double value) const;
  void fit_density(const ColorFit& values);

  ColorSource source_;
  ColorTransfer kind_;
  double height_;
  double margin_;  // Added to distances, in heights of the view.
  double exponent_;
  double shift_;
  double density_;
  double offset_;
  double origin_ = 0;  // The curve's value at the palette's start.
  std::optional<AdaptiveCurve> adaptive_;
  std::optional<DiveCurve> dive_;
};

}  // namespace hadal::detail
