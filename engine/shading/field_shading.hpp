#pragma once

#include <span>

#include "engine/field/field.hpp"
#include "engine/shading/shader.hpp"

namespace hadal::detail {

// What estimated distances need beside a band's own counts: the row on each side, which is empty at the picture's top
// or bottom, and how far the counts may jump without a slope.
struct Halo {
  Field above;
  Field below;
  double jump = 0;  // From band_edge_jump.
};

// What these colours need of each point. Without the analytic distance they estimate it from neighbours.
Sampling sampling_for(const ColorSettings& settings);

// So many of the field's points, with all that it has of them.
ColorSamples samples_in(const Field& field, std::size_t start, std::size_t count);

// The shader of a view `height` pixels high, with its colours fitted to these probes if they need that.
Shader fitted_shader(const ColorSettings& settings, const Field& probes, int height);

// The colours of a field in linear light, by rows from the top. If `analytic`, they go by the field's own distances.
// Otherwise the distances are estimated from the neighbouring counts, and the halo's.
Buffer<Rgb> shade_field(const Field& field, const Halo& halo, const Shader& shader, bool analytic);

// Gives the field estimated distances in place of its own.
void add_estimated_distances(Field& field, const Halo& halo);

}  // namespace hadal::detail
