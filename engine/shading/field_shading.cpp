#include "engine/shading/field_shading.hpp"

#include "engine/job/parallel.hpp"
#include "engine/shading/band_edges.hpp"

namespace hadal::detail {
namespace {

// Of a list that is either empty or long enough.
template <class Value>
std::span<const Value> some_of(const Buffer<Value>& values, std::size_t start, std::size_t count) {
  return values.empty() ? std::span<const Value>() : std::span(values).subspan(start, count);
}

void estimate_row(const Field& field, const Halo& halo, std::size_t start, std::span<float> x, std::span<float> y) {
  const std::size_t width = x.size();
  const auto height = static_cast<std::ptrdiff_t>(field.smooth.size() / width);
  const auto row_at = [&](std::ptrdiff_t row) -> CountRow {
    if (row == -1) return {halo.above.smooth, halo.above.whole};
    if (row == height) return {halo.below.smooth, halo.below.whole};
    if (row < 0 || row > height) return {};
    const std::size_t first = static_cast<std::size_t>(row) * width;
    return {some_of(field.smooth, first, width), some_of(field.whole, first, width)};
  };
  const auto row = static_cast<std::ptrdiff_t>(start / width);
  const std::ptrdiff_t inward = row_at(row - 1).smooth.empty() ? 1 : -1;
  estimate_across_band_edges({row_at(row - 1), row_at(row), row_at(row + 1), row_at(row + 2 * inward)}, halo.jump, x, y,
                             field.log_degree);
}

}  // namespace

Sampling sampling_for(const ColorSettings& settings) {
  return {.distance = needs_distance(settings), .whole = needs_whole_counts(settings)};
}

ColorSamples samples_in(const Field& field, std::size_t start, std::size_t count) {
  return {some_of(field.smooth, start, count),
          some_of(field.whole, start, count),
          some_of(field.distance_x, start, count),
          some_of(field.distance_y, start, count),
          false,
          field.log_degree};
}

Shader fitted_shader(const ColorSettings& settings, const Field& probes, int height) {
  const ColorSamples all = samples_in(probes, 0, probes.smooth.size());
  return {settings, needs_fit(settings) ? fit_colors(settings, all, height) : ColorFit{}, 1.0 * height};
}

Buffer<Rgb> shade_field(const Field& field, const Halo& halo, const Shader& shader, bool analytic) {
  const auto width = static_cast<std::size_t>(field.width);
  Buffer<Rgb> colors(field.smooth.size());
  parallel_rows(colors.size(), width, [&](std::size_t start) {
    ColorSamples row = samples_in(field, start, width);
    Buffer<float> x(analytic ? 0 : width);
    Buffer<float> y(x.size());
    if (!analytic) {
      estimate_row(field, halo, start, x, y);
      row = {row.smooth, row.whole, x, y, true, row.log_degree};
    }
    shader.shade(row, std::span(colors).subspan(start, width));
  });
  return colors;
}

void add_estimated_distances(Field& field, const Halo& halo) {
  const auto width = static_cast<std::size_t>(field.width);
  field.distance_x.resize(field.smooth.size());
  field.distance_y.resize(field.smooth.size());
  parallel_rows(field.smooth.size(), width, [&](std::size_t start) {
    estimate_row(field, halo, start, {&field.distance_x[start], width}, {&field.distance_y[start], width});
  });
}

}  // namespace hadal::detail
