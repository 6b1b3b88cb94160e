#include "engine/color/shader.hpp"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <cmath>
#include <vector>

namespace hadal {
namespace {

// In place of a palette position. It is far from all others, so a pixel next to the inside is inked.
constexpr float inside = -1;

constexpr float steepness = 0.8F;  // The relief's slope where the palette turns once across the picture.
constexpr float light_x = -0.6F;   // Toward the light, which is at the upper left.
constexpr float light_y = 0.8F;
constexpr float dark_shading = 0.75F;   // The most that a slope gains or loses of its light, in a dark channel
constexpr float bright_shading = 0.3F;  // and in a full one.
constexpr float confetti = 0.04F;       // Turns of the palette per pixel at which the colour is half ink.
constexpr float line_width = 0.5F;      // Pixels.
constexpr float line_clarity = 0.15F;   // Keeps some colour in a view that is all boundary.
constexpr Rgb ink{0.002F, 0.003F, 0.012F};

// A row's palette positions, with one more at each end that repeats the edge.
using Positions = std::vector<float>;

struct Surface {
  std::vector<float> facing;   // The slope toward the light, -1 to 1.
  std::vector<float> clarity;  // The share of the colour that is not ink.
};

void fill_positions(const Field& field, int y, const Transfer& transfer, Positions& row) {
  const std::size_t width = row.size() - 2;
  const double* counts = &field.smooth[static_cast<std::size_t>(std::clamp(y, 0, field.height - 1)) * width];
  for (std::size_t x = 0; x < width; ++x) row[x + 1] = std::isfinite(counts[x]) ? transfer(counts[x]) : inside;
  row.front() = row[1];
  row.back() = row[width];
}

// `size` is the picture's, in pixels, so that the relief looks the same at any resolution.
void measure_surface(const float* above, const float* here, const float* below, float size, Surface& surface) {
  const float flat = 1 / (steepness * size);
  float* facing = surface.facing.data();
  float* clarity = surface.clarity.data();
  for (std::size_t x = 0; x < surface.facing.size(); ++x) {
    const float centre = here[x + 1];
    const float left = here[x] - centre;
    const float right = here[x + 2] - centre;
    const float up = above[x + 1] - centre;
    const float down = below[x + 1] - centre;
    // The squared gradient where the counts are smooth; in noise it is larger, and so dims the lighting.
    const float roughness = (left * left + right * right + up * up + down * down) / 2;
    facing[x] = ((left - right) * light_x + (down - up) * light_y) / 2 / std::sqrt(roughness + flat * flat);
    clarity[x] = confetti * confetti / (confetti * confetti + roughness);
  }
}

// Takes the slope's direction from the distance vector, which points downhill and has no noise.
void add_boundary(const float* distance_x, const float* distance_y, Surface& surface) {
  constexpr float far = 1e9F;
  for (std::size_t x = 0; x < surface.facing.size(); ++x) {
    const float dx = std::clamp(distance_x[x], -far, far);
    const float dy = std::clamp(distance_y[x], -far, far);
    const float distance = std::sqrt(dx * dx + dy * dy + 1 / (far * far));
    surface.facing[x] = (dx * light_x + dy * light_y) / distance;
    surface.clarity[x] = std::clamp(distance / line_width, line_clarity * surface.clarity[x], 1.0F);
  }
}

// Bright channels change less, so that highlights do not clip and shadows deepen in colour instead of greying.
float light(float channel, float facing) {
  return channel * (1 + facing * (dark_shading + (bright_shading - dark_shading) * channel));
}

Rgb color_of(Rgb base, float facing, float clarity) {
  const Rgb lit{light(base.r, facing), light(base.g, facing), light(base.b, facing)};
  return lit * clarity + ink * (1 - clarity);
}

}  // namespace

void Shader::shade(const Field& field, const Job& job, const RowSink& sink) const {
  const auto width = static_cast<std::size_t>(field.width);
  const float size = std::sqrt(static_cast<float>(field.smooth.size()));
  constexpr int band_rows = 32;  // Each band maps two rows beyond its own.
  tbb::parallel_for(tbb::blocked_range<int>(0, field.height, band_rows), [&](const tbb::blocked_range<int>& band) {
    Positions above(width + 2);
    Positions here(width + 2);
    Positions below(width + 2);
    Surface surface{std::vector<float>(width), std::vector<float>(width)};
    std::vector<Rgb> colors(width);
    fill_positions(field, band.begin() - 1, transfer_, here);
    fill_positions(field, band.begin(), transfer_, below);
    for (int y = band.begin(); y < band.end(); ++y) {
      job.throw_if_stopped();
      above.swap(here);
      here.swap(below);
      fill_positions(field, y + 1, transfer_, below);

      const std::size_t start = static_cast<std::size_t>(y) * width;
      measure_surface(above.data(), here.data(), below.data(), size, surface);
      if (!field.distance_x.empty()) add_boundary(&field.distance_x[start], &field.distance_y[start], surface);
      for (std::size_t x = 0; x < width; ++x) {
        const float position = here[x + 1];
        colors[x] = position == inside ? Rgb{} : color_of(palette_(position), surface.facing[x], surface.clarity[x]);
      }
      sink(start, colors);
    }
  });
}

}  // namespace hadal
