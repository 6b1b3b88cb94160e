#include "engine/picture/antialias.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/render/grid.hpp"

namespace hadal {
namespace {

// The set is at least half the estimate away, and a pixel's corner 0.71.
constexpr float near_distance = 1.42F;
// A second difference of tones. A pixel on an edge of this contrast is off by at most half as much.
constexpr int visible_bend = 4;

// The rank-1 lattice k * (1, stride) / count. It tiles from pixel to pixel without a seam.
std::vector<Complex> lattice(int count, int stride) {
  std::vector<Complex> points;
  points.reserve(static_cast<std::size_t>(count));
  for (int k = 0; k < count; ++k) {
    points.push_back({std::remainder(k, count) / count, std::remainder(k * stride, count) / count});
  }
  return points;
}

// All points of a lattice have the same surroundings, so the first can stand for them.
double spacing(const std::vector<Complex>& points) {
  double least = 1;
  for (std::size_t k = 1; k < points.size(); ++k) least = std::min(least, norm(points[k]));
  return least;
}

// In strips down the band, as a tile's points go.
template <class Wanted>
PixelList pixels_where(const Field& band, Wanted wanted) {
  constexpr int strip_width = 8;
  PixelList pixels;
  for (int top = 0; top < band.height; top += tile_side) {
    for (int left = 0; left < band.width; left += strip_width) {
      for (int y = top; y < std::min(top + tile_side, band.height); ++y) {
        for (int x = left; x < std::min(left + strip_width, band.width); ++x) {
          if (wanted(x, y)) pixels.push_back(static_cast<std::uint32_t>(y * band.width + x));
        }
      }
    }
  }
  return pixels;
}

struct Tone {
  std::array<std::uint8_t, 3> channels;  // The root of the light, which is nearly sRGB, from 0 to 255.
  bool outside;
};

// Each row gets one more tone at both ends, which repeats the edge.
void append_tones(const Field& field, const Light& light, std::vector<Tone>& tones) {
  const auto level = [](float channel) {
    return static_cast<std::uint8_t>(255 * std::sqrt(std::clamp(channel, 0.0F, 1.0F)));
  };
  for (int y = 0; y < field.height; ++y) {
    for (int x = -1; x <= field.width; ++x) {
      const auto i = static_cast<std::size_t>(y * field.width + std::clamp(x, 0, field.width - 1));
      tones.push_back({{level(light[i].r), level(light[i].g), level(light[i].b)}, std::isfinite(field.smooth[i])});
    }
  }
}

// With a border of one pixel all round. At the picture's edges it repeats them.
std::vector<Tone> bordered_tones(const Field& band, const Halo& halo, const Light& light, const Shader& shader) {
  const std::ptrdiff_t stride = band.width + 2;
  std::vector<Tone> tones(static_cast<std::size_t>(halo.above.height == 0 ? stride : 0));
  tones.reserve(static_cast<std::size_t>(stride * (band.height + 2)));
  append_tones(halo.above, shade_analytic(halo.above, shader), tones);
  append_tones(band, light, tones);
  append_tones(halo.below, shade_analytic(halo.below, shader), tones);
  tones.resize(static_cast<std::size_t>(stride * (band.height + 2)));
  if (halo.above.height == 0) std::copy_n(tones.begin() + stride, stride, tones.begin());
  if (halo.below.height == 0) std::copy_n(tones.end() - 2 * stride, stride, tones.end() - stride);
  return tones;
}

// Whether the inside ends, or the colour bends, between a pixel and its neighbours on both sides.
bool changes_across(const Tone& before, const Tone& here, const Tone& after) {
  int bend = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    bend = std::max(bend, std::abs(before.channels[i] - 2 * here.channels[i] + after.channels[i]));
  }
  return bend > visible_bend || before.outside != here.outside || after.outside != here.outside;
}

}  // namespace

std::vector<Complex> sample_pattern(int count) {
  std::vector<Complex> best = lattice(count, 1);
  for (int stride = 2; stride <= count / 2; ++stride) {
    std::vector<Complex> points = lattice(count, stride);
    if (spacing(points) > spacing(best)) best = std::move(points);
  }
  return best;
}

PixelList all_pixels(const Field& band) {
  return pixels_where(band, [](int /*x*/, int /*y*/) { return true; });
}

PixelList unsettled_pixels(const Field& band, const Halo& halo, const Light& light, const Shader& shader) {
  const std::vector<Tone> tones = bordered_tones(band, halo, light, shader);
  const std::ptrdiff_t stride = band.width + 2;
  return pixels_where(band, [&](int x, int y) {
    const Tone* here = &tones[static_cast<std::size_t>((y + 1) * stride + x + 1)];
    const auto i = static_cast<std::size_t>(y * band.width + x);
    const float squared_distance = band.distance_x[i] * band.distance_x[i] + band.distance_y[i] * band.distance_y[i];
    return (here->outside && squared_distance < near_distance * near_distance) ||
           changes_across(here[-1], *here, here[1]) || changes_across(here[-stride], *here, here[stride]);
  });
}

// A batch holds all the further samples of a few pixels. So its points lie close together, and no sum is kept.
Work Supersampler::refine(const PixelList& pixels, Rows rows, Light& light, const Job& job) const {
  const std::span<const Complex> shifts = pattern.subspan(1);
  const std::size_t each = std::max<std::size_t>(1, static_cast<std::size_t>(batch_points(viewport)) / shifts.size());
  const auto pixels_of = [&](std::size_t batch) {
    return std::span(pixels).subspan(batch * each, std::min(each, pixels.size() - batch * each));
  };
  const auto place = [&](std::size_t batch, std::vector<Complex>& offsets) {
    for (const std::uint32_t pixel : pixels_of(batch)) {
      const int x = static_cast<int>(pixel) % viewport.width;
      const int y = static_cast<int>(pixel) / viewport.width + rows.top;
      for (const Complex shift : shifts) offsets.push_back(viewport.offset(x + (0.5 + shift.re), y + (0.5 - shift.im)));
    }
  };
  const auto take = [&](std::size_t batch, const Field& results) {
    Light colors(pixels_of(batch).size() * shifts.size());
    shader.shade(samples_in(results, 0, colors.size()), colors);
    auto next = colors.begin();
    for (const std::uint32_t pixel : pixels_of(batch)) {
      light[pixel] =
          std::accumulate(next, next + std::ssize(shifts), light[pixel]) * (1 / static_cast<float>(pattern.size()));
      next += std::ssize(shifts);
    }
  };
  return iterate_batches(viewport, course, sampling, {(pixels.size() + each - 1) / each, place, take}, job);
}

}  // namespace hadal
