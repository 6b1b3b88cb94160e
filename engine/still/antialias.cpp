#include "engine/still/antialias.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/iteration/strips.hpp"
#include "engine/iteration/tiles.hpp"

namespace hadal::detail {
namespace {

// Places in a band. Those that are near in the list are near in the picture.
using PixelList = std::vector<std::uint32_t>;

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
  PixelList pixels;
  for (int top = 0; top < band.height; top += tile_side) {
    visit_in_strips(0, top, band.width, std::min(top + tile_side, band.height), [&](int x, int y) {
      if (wanted(x, y)) pixels.push_back(static_cast<std::uint32_t>(y * band.width + x));
    });
  }
  return pixels;
}

bool escapes(double smooth) { return std::isfinite(smooth); }

struct Tone {
  std::array<std::uint8_t, 3> channels;  // The root of the light, which is nearly sRGB, from 0 to 255.
  bool outside;
};

// Each row gets one more tone at both ends, which repeats the edge.
void append_tones(const Field& field, const Buffer<Rgb>& light, std::vector<Tone>& tones) {
  const auto level = [](float channel) {
    return static_cast<std::uint8_t>(255 * std::sqrt(std::clamp(channel, 0.0F, 1.0F)));
  };
  for (int y = 0; y < field.height; ++y) {
    for (int x = -1; x <= field.width; ++x) {
      const auto i = static_cast<std::size_t>(y * field.width + std::clamp(x, 0, field.width - 1));
      tones.push_back({{level(light[i].r), level(light[i].g), level(light[i].b)}, escapes(field.smooth[i])});
    }
  }
}

// With a border of one pixel all round. At the picture's edges it repeats them.
std::vector<Tone> bordered_tones(const Field& band, const Halo& halo, const Buffer<Rgb>& light, const Shader& shader) {
  const std::ptrdiff_t stride = band.width + 2;
  std::vector<Tone> tones(static_cast<std::size_t>(halo.above.height == 0 ? stride : 0));
  tones.reserve(static_cast<std::size_t>(stride * (band.height + 2)));
  append_tones(halo.above, shade_field(halo.above, {}, shader, true), tones);
  append_tones(band, light, tones);
  append_tones(halo.below, shade_field(halo.below, {}, shader, true), tones);
  tones.resize(static_cast<std::size_t>(stride * (band.height + 2)));
  if (halo.above.height == 0) std::copy_n(tones.begin() + stride, stride, tones.begin());
  if (halo.below.height == 0) std::copy_n(tones.end() - 2 * stride, stride, tones.end() - stride);
  return tones;
}

bool is_bent(const Tone& before, const Tone& here, const Tone& after) {
  int bend = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    bend = std::max(bend, std::abs(before.channels[i] - 2 * here.channels[i] + after.channels[i]));
  }
  return bend > visible_bend;
}

// The inside has no distance, so its edge is told by the neighbours.
bool is_at_edge(const Tone* here, std::ptrdiff_t stride) {
  for (const Tone* row : {here - stride, here, here + stride}) {
    if (row[-1].outside != here->outside || row[0].outside != here->outside || row[1].outside != here->outside)
      return true;
  }
  return false;
}

PixelList unsettled_pixels(const Field& band, const std::vector<Tone>& tones) {
  const std::ptrdiff_t stride = band.width + 2;
  return pixels_where(band, [&](int x, int y) {
    const Tone* here = &tones[static_cast<std::size_t>((y + 1) * stride + x + 1)];
    const auto i = static_cast<std::size_t>(std::int64_t{y} * band.width + x);
    const float squared_distance = band.distance_x[i] * band.distance_x[i] + band.distance_y[i] * band.distance_y[i];
    return (here->outside && squared_distance < near_distance * near_distance) || is_at_edge(here, stride) ||
           is_bent(here[-1], *here, here[1]) || is_bent(here[-stride], *here, here[stride]);
  });
}

// The pixels around these that are not yet taken, which they then are.
PixelList neighbours_of(const PixelList& pixels, const Field& band, std::vector<bool>& taken) {
  PixelList found;
  for (const std::uint32_t pixel : pixels) {
    const int column = static_cast<int>(pixel) % band.width;
    const int row = static_cast<int>(pixel) / band.width;
    for (int y = std::max(row - 1, 0); y <= std::min(row + 1, band.height - 1); ++y) {
      for (int x = std::max(column - 1, 0); x <= std::min(column + 1, band.width - 1); ++x) {
        const auto neighbour = static_cast<std::uint32_t>(y * band.width + x);
        if (!taken[neighbour]) found.push_back(neighbour);
        taken[neighbour] = true;
      }
    }
  }
  return found;
}

// Gives those of the pixels whose centre is inside while another of their samples is not.
// A batch holds all the further samples of a few pixels. So its points lie close together, and no sum is kept.
PixelList supersample(const PixelList& pixels, std::span<const Complex> shifts, const RenderPlan& plan,
                      const Shader& shader, Rows rows, Band& band, StillStats& stats, const Job& job) {
  const Field& centres = band.centres;
  const std::size_t each =
      std::max<std::size_t>(1, static_cast<std::size_t>(batch_points(plan.viewport)) / shifts.size());
  const auto pixels_of = [&](std::size_t batch) {
    return std::span(pixels).subspan(batch * each, std::min(each, pixels.size() - batch * each));
  };
  const auto offsets_of_batch = [&](std::size_t batch) {
    std::vector<Complex> offsets;
    offsets.reserve(each * shifts.size());
    for (const std::uint32_t pixel : pixels_of(batch)) {
      const int x = static_cast<int>(pixel) % centres.width;
      const int y = static_cast<int>(pixel) / centres.width + rows.top;
      for (const Complex shift : shifts) {
        offsets.push_back(plan.viewport.offset(x + (0.5 + shift.re), y + (0.5 - shift.im)));
      }
    }
    return offsets;
  };
  std::vector<std::uint8_t> has_escaping_sample(centres.smooth.size());
  const auto run_batch = [&](std::size_t batch, const BatchRunner& run) {
    const Field& results = run(offsets_of_batch(batch));
    Buffer<Rgb> colors(pixels_of(batch).size() * shifts.size());
    shader.shade(samples_in(results, 0, colors.size()), colors);
    std::size_t first = 0;
    for (const std::uint32_t pixel : pixels_of(batch)) {
      const std::span own = std::span(colors).subspan(first, shifts.size());
      band.colors[pixel] =
          std::accumulate(own.begin(), own.end(), band.colors[pixel]) * (1 / static_cast<float>(shifts.size() + 1));
      has_escaping_sample[pixel] =
          !escapes(centres.smooth[pixel]) &&
          std::ranges::any_of(std::span(results.smooth).subspan(first, shifts.size()), escapes);
      first += shifts.size();
    }
  };
  const Sampling sampling{.distance = true, .whole = !centres.whole.empty()};
  stats.work += iterate_batches(plan, sampling, (pixels.size() + each - 1) / each, run_batch, job);
  stats.samples += static_cast<double>(pixels.size() * shifts.size());
  PixelList partly_outside;
  std::ranges::copy_if(pixels, std::back_inserter(partly_outside),
                       [&](std::uint32_t pixel) { return has_escaping_sample[pixel]; });
  return partly_outside;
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

void antialias(const Still& still, const Shader& shader, Rows rows, Band& band, StillStats& stats, const Job& job) {
  const std::vector<Complex> pattern = sample_pattern(still.scene.image.samples);
  PixelList pixels = still.scene.image.adaptive
                         ? unsettled_pixels(band.centres, bordered_tones(band.centres, band.halo, band.colors, shader))
                         : pixels_where(band.centres, [](int /*x*/, int /*y*/) { return true; });
  std::vector<bool> taken(band.colors.size());
  for (const std::uint32_t pixel : pixels) taken[pixel] = true;
  // A thin gap in the inside, such as that between two bulbs, may miss every centre. A flood fill follows it.
  for (Job part = job; !pixels.empty(); part = unwatched(job)) {
    const PixelList partly_outside =
        supersample(pixels, std::span(pattern).subspan(1), still.plan, shader, rows, band, stats, part);
    pixels = neighbours_of(partly_outside, band.centres, taken);
  }
}

}  // namespace hadal::detail
