#include "engine/still/light.hpp"

#include <array>
#include <cmath>
#include <functional>

#include "engine/job/parallel.hpp"
#include "engine/shading/band_edges.hpp"

namespace hadal::detail {
namespace {

// Of a list that is either empty or long enough.
template <class Value>
std::span<const Value> some_of(const Buffer<Value>& values, std::size_t start, std::size_t count) {
  return values.empty() ? std::span<const Value>() : std::span(values).subspan(start, count);
}

// Calls work(first pixel) for each row, on all threads.
void for_each_row(std::size_t pixels, std::size_t width, const std::function<void(std::size_t)>& work) {
  constexpr std::size_t task_pixels = 1 << 14;
  if (pixels == 0) return;
  const std::size_t step = (task_pixels / width + 1) * width;
  parallel_each((pixels + step - 1) / step, [&](std::size_t task) {
    for (std::size_t start = task * step; start < std::min(pixels, (task + 1) * step); start += width) work(start);
  });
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
  estimate_across_band_edges({row_at(row - 1), row_at(row), row_at(row + 1), row_at(row + 2 * inward)}, halo.jump, x,
                             y);
}

// Turns linear light into 16 bits of sRGB, to within 0.6 of a step. Against the root of the light, the curve is
// straight enough to be interpolated.
class DeepEncoder {
 public:
  DeepEncoder() {
    for (std::size_t i = 0; i < codes_.size(); ++i) {
      codes_[i] = static_cast<float>(65535 * light_to_srgb(std::pow(static_cast<double>(i) / steps, 2)) + 0.5);
    }
  }

  std::uint16_t operator()(float light) const {
    const float place = std::sqrt(std::max(0.0F, std::min(1.0F, light))) * steps;
    const auto knot = static_cast<std::size_t>(place);
    const float share = place - static_cast<float>(knot);
    return static_cast<std::uint16_t>(codes_[knot] + share * (codes_[knot + 1] - codes_[knot]));
  }

 private:
  static constexpr int steps = 4096;
  std::array<float, steps + 2> codes_{};
};

void encode_shallow(std::span<const Rgb> row, std::uint8_t* out) {
  static const SrgbEncoder encode;
  for (const Rgb color : row) {
    for (const float channel : {color.r, color.g, color.b}) *out++ = encode(channel);
  }
}

void encode_deep(std::span<const Rgb> row, std::uint8_t* out) {
  static const DeepEncoder encode;
  for (const Rgb color : row) {
    for (const float channel : {color.r, color.g, color.b}) {
      const std::uint16_t code = encode(channel);
      *out++ = static_cast<std::uint8_t>(code >> 8);
      *out++ = static_cast<std::uint8_t>(code);
    }
  }
}

}  // namespace

Sampling sampling_for(const ColorSettings& settings) {
  return {.distance = needs_distance(settings), .whole = needs_whole_counts(settings)};
}

ColorSamples samples_in(const Field& field, std::size_t start, std::size_t count) {
  return {some_of(field.smooth, start, count), some_of(field.whole, start, count),
          some_of(field.distance_x, start, count), some_of(field.distance_y, start, count)};
}

ColorFit fit_to_probes(const ColorSettings& settings, const Field& probes, int height) {
  return needs_fit(settings) ? fit_colors(settings, samples_in(probes, 0, probes.smooth.size()), height) : ColorFit{};
}

Light shade_analytic(const Field& field, const Shader& shader) {
  const auto width = static_cast<std::size_t>(field.width);
  Light light(field.smooth.size());
  for_each_row(light.size(), width, [&](std::size_t start) {
    shader.shade(samples_in(field, start, width), std::span(light).subspan(start, width));
  });
  return light;
}

Light shade_estimated(const Field& field, const Halo& halo, const Shader& shader) {
  const auto width = static_cast<std::size_t>(field.width);
  Light light(field.smooth.size());
  for_each_row(light.size(), width, [&](std::size_t start) {
    Buffer<float> x(width);
    Buffer<float> y(width);
    estimate_row(field, halo, start, x, y);
    shader.shade({some_of(field.smooth, start, width), some_of(field.whole, start, width), x, y, true},
                 std::span(light).subspan(start, width));
  });
  return light;
}

void add_estimated_distances(Field& field, const Halo& halo) {
  const auto width = static_cast<std::size_t>(field.width);
  field.distance_x.resize(field.smooth.size());
  field.distance_y.resize(field.smooth.size());
  for_each_row(field.smooth.size(), width, [&](std::size_t start) {
    estimate_row(field, halo, start, {&field.distance_x[start], width}, {&field.distance_y[start], width});
  });
}

Image encode_srgb(std::span<const Rgb> light, int width, int depth) {
  const auto length = static_cast<std::size_t>(width);
  const auto pixel_bytes = static_cast<std::size_t>(3 * depth / 8);
  Image image{width, static_cast<int>(light.size() / length), Buffer<std::uint8_t>(pixel_bytes * light.size()), depth};
  const auto encode = depth == 16 ? encode_deep : encode_shallow;
  for_each_row(light.size(), length,
               [&](std::size_t start) { encode(light.subspan(start, length), &image.rgb[pixel_bytes * start]); });
  return image;
}

}  // namespace hadal::detail
