#pragma once

#include <span>

#include "engine/field/field.hpp"
#include "engine/image_files/image.hpp"
#include "engine/shading/shader.hpp"

namespace hadal::detail {

// Linear colours, by rows from the top.
using Light = Buffer<Rgb>;

// What estimates need beside a band's own counts: the row on each side, which is empty at the picture's top or bottom,
// and how far the counts may jump without a slope.
struct Halo {
  Field above;
  Field below;
  double jump = 0;  // From band_edge_jump.
};

// What these colours need of each point. Without the analytic distance they estimate it from neighbours.
Sampling sampling_for(const ColorSettings& settings);

// So many of the field's points, with all that it has of them.
ColorSamples samples_in(const Field& field, std::size_t start, std::size_t count);

// Empty if the colours need no fit. The view is `height` pixels high.
ColorFit fit_to_probes(const ColorSettings& settings, const Field& probes, int height);

// By the field's distances, which it must have.
Light shade_analytic(const Field& field, const Shader& shader);
// By distances estimated from the neighbouring counts.
Light shade_estimated(const Field& field, const Halo& halo, const Shader& shader);

// Gives the field estimated distances in place of its own.
void add_estimated_distances(Field& field, const Halo& halo);

// The depth is 8 or 16 bits. Each value is within one step of the exact one.
Image encode_srgb(std::span<const Rgb> light, int width, int depth);

}  // namespace hadal::detail
