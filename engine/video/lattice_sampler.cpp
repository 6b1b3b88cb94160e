#include "engine/video/lattice_sampler.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/job/parallel.hpp"
#include "engine/still/antialias.hpp"
#include "engine/video/map_filters.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t batch_size = std::size_t{tile_side} * tile_side;
// In cells. A filament that enters a block passes within one cell of a corner, where the estimate is seldom half as
// much again. At twice this distance, frames gain 0.01 dB.
constexpr double smooth_distance = 1.5;

std::size_t blocks_along(std::size_t cells) { return (cells + 1) / 2; }

// A panel's corners fill one batch, and all its points at most sixteen.
std::vector<Panel> sampled_panels(const Lattice& lattice, std::size_t most_points) {
  const auto blocks = static_cast<std::size_t>(std::sqrt(4 * batch_size / most_points));
  return panels_of(lattice.columns, lattice.rows, 2 * std::min<std::size_t>(blocks, tile_side - 1));
}

// Iterates the points of one panel.
class PanelSampler {
 public:
  PanelSampler(const Viewport& viewport, const Lattice& lattice, const LatticeShader& shader, const Panel& panel,
               const std::vector<Complex>& shifts, const BatchRunner& run)
      : viewport_(viewport),
        lattice_(lattice),
        shader_(shader),
        run_(run),
        points_(lattice, panel, shifts),
        across_(blocks_along(panel.width)),
        down_(blocks_along(panel.height)),
        samples_{panel, shifts} {}

  PanelSamples sample(bool adaptive) {
    iterate_corners();
    samples_.rough.resize(across_ * down_);
    std::size_t rough = 0;
    visit_in_strips<std::size_t>(0, 0, across_, down_, [&](std::size_t x, std::size_t y) {
      samples_.rough[rough] = {static_cast<std::uint8_t>(x), static_cast<std::uint8_t>(y)};
      rough += adaptive && is_smooth(y * (across_ + 1) + x) ? 0 : 1;
    });
    samples_.rough.resize(rough);
    iterate_rough_blocks();
    return std::move(samples_);
  }

 private:
  enum Surroundings : std::uint8_t { near_set = 0, open = 1, inside = 2 };

  void iterate_corners() {
    const std::size_t count = (across_ + 1) * (down_ + 1);
    const auto visit_corners = [&](auto visit) {
      std::size_t i = 0;
      visit_in_strips<std::size_t>(0, 0, across_ + 1, down_ + 1,
                                   [&](std::size_t x, std::size_t y) { visit(i++, x, y); });
    };
    visit_corners([&](std::size_t i, std::size_t x, std::size_t y) { offsets_[i] = points_.at(2 * x, 2 * y, 0); });
    const Field& results = iterate_from_middle(viewport_, {offsets_.data(), count}, run_);
    std::array<PalettePoint, batch_size> located;
    shader_.locate(results, {located.data(), count});

    samples_.corners.resize(count);
    const double ring_cells = lattice_.columns / (2 * std::numbers::pi);
    visit_corners([&](std::size_t i, std::size_t x, std::size_t y) {
      const std::size_t corner = y * (across_ + 1) + x;
      samples_.corners[corner] = located[i];
      const double squared_radius = lattice_.is_ring() ? ring_cells * ring_cells : norm(offsets_[i] - viewport_.middle);
      const bool is_open = norm(Complex{results.distance_x[i], results.distance_y[i]}) * squared_radius >
                           smooth_distance * smooth_distance;
      surroundings_[corner] = static_cast<std::uint8_t>(open * is_open + inside * std::isnan(located[i].position));
    });
  }

  [[nodiscard]] bool is_smooth(std::size_t corner) const {
    const std::array others{corner + 1, corner + across_ + 1, corner + across_ + 2};
    int common = surroundings_[corner];
    for (const std::size_t other : others) common &= surroundings_[other];
    return common == inside || (common == open && std::ranges::all_of(others, [&](std::size_t other) {
                                  return shader_.is_gradual(samples_.corners[corner], samples_.corners[other]);
                                }));
  }

  void iterate_rough_blocks() {
    const std::size_t each = 4 * samples_.shifts.size() - 1;
    const std::size_t blocks = samples_.rough.size();
    const std::size_t most = batch_size / each;
    const std::size_t batches = (blocks + most - 1) / most;
    samples_.further.resize(blocks * each);
    for (std::size_t batch = 0; batch < batches; ++batch) {
      const std::size_t first = blocks * batch / batches;
      Complex* next = offsets_.data();
      for (const auto [x, y] : std::span(samples_.rough).subspan(first, blocks * (batch + 1) / batches - first)) {
        next = points_.write_block(2 * std::size_t{x}, 2 * std::size_t{y}, next);
      }
      const std::span offsets(offsets_.data(), next);
      shader_.locate(iterate_from_middle(viewport_, offsets, run_), {&samples_.further[first * each], offsets.size()});
    }
  }

  const Viewport& viewport_;
  const Lattice& lattice_;
  const LatticeShader& shader_;
  const BatchRunner& run_;
  PanelOffsets points_;
  std::size_t across_;  // Blocks.
  std::size_t down_;
  Buffer<Complex> offsets_ = Buffer<Complex>(batch_size);
  std::array<std::uint8_t, batch_size> surroundings_{};  // Of each corner.
  PanelSamples samples_;
};

// Gives every cell the colour between the corners of its block.
void interpolate_blocks(std::span<const Rgb> corners, std::size_t across, Complex first_shift, std::span<Texel> cells) {
  // Of a block's second corner, at the centre of its first or second cell.
  const auto weight = [](std::size_t cell, double shift) {
    return static_cast<int>(
        std::lround(std::clamp((static_cast<double>(cell) - shift) / 2, 0.0, 0.99) * Texel::whole_weight));
  };
  Buffer<Texel> texels(corners.size());
  std::ranges::transform(corners, texels.begin(), [](Rgb color) { return Texel(color); });
  // Each row of corners is first widened to a row of cells.
  const std::size_t width = 2 * across;
  Buffer<Texel> wide(cells.size() / 2 + width);
  Buffer<Texel> between(across);
  for (std::size_t y = 0; y < wide.size() / width; ++y) {
    const Texel* row = &texels[y * (across + 1)];
    for (std::size_t cell = 0; cell < 2; ++cell) {
      mix_rows(row, row + 1, weight(cell, first_shift.re), between);
      for (std::size_t x = 0; x < across; ++x) wide[y * width + 2 * x + cell] = between[x];
    }
  }
  for (std::size_t y = 0; y < cells.size() / width; ++y) {
    const Texel* above = &wide[y / 2 * width];
    mix_rows(above, above + width, weight(y % 2, first_shift.im), cells.subspan(y * width, width));
  }
}

void color_panel(const PanelSamples& samples, const LatticeShader& shader, double offset, const ColorSink& sink) {
  const Panel& panel = samples.panel;
  const auto colors_of = [&](const Buffer<PalettePoint>& points) {
    Buffer<Rgb> colors(points.size());
    shader.look_up(points, offset, colors);
    return colors;
  };
  const std::size_t across = blocks_along(panel.width);
  const Buffer<Rgb> corners = colors_of(samples.corners);
  const Buffer<Rgb> further = colors_of(samples.further);
  Buffer<Texel> cells(4 * across * blocks_along(panel.height));
  if (4 * samples.rough.size() < cells.size()) interpolate_blocks(corners, across, samples.shifts[0], cells);

  const std::size_t shifts = samples.shifts.size();
  const float share = 1 / static_cast<float>(shifts);
  const Rgb* next = further.data();
  for (const auto [x, y] : samples.rough) {
    for (std::size_t cell = 0; cell < 4; ++cell) {
      RgbLanes sum = to_lanes(cell == 0 ? corners[y * (across + 1) + x] : *next++);
      for (std::size_t shift = 1; shift < shifts; ++shift) sum += to_lanes(*next++);
      cells[(2 * std::size_t{y} + cell / 2) * 2 * across + 2 * std::size_t{x} + cell % 2] = Texel(sum * share);
    }
  }
  sink(panel, {cells.data(), 2 * across});
}

}  // namespace

double render_lattice(const RenderPlan& plan, const Lattice& lattice, const CellSampling& sampling,
                      const LatticeShader& shader, double offset, std::vector<PanelSamples>* kept,
                      const ColorSink& sink, const Job& job) {
  const std::vector<Panel> panels = sampled_panels(lattice, sampling.most_points);
  if (kept != nullptr) kept->resize(panels.size());
  std::atomic<std::size_t> points = 0;
  const auto render_panel = [&](std::size_t index, const BatchRunner& run) {
    const Panel& panel = panels[index];
    PanelSamples samples =
        PanelSampler(plan.viewport, lattice, shader, panel, sampling.shifts_in(panel), run).sample(sampling.adaptive);
    points += samples.corners.size() + samples.further.size();
    color_panel(samples, shader, offset, sink);
    if (kept != nullptr) (*kept)[index] = std::move(samples);
  };
  iterate_batches(plan, shader.sampling(), panels.size(), render_panel, job);
  return static_cast<double>(points);
}

void recolor_lattice(const std::vector<PanelSamples>& kept, const LatticeShader& shader, double offset,
                     const ColorSink& sink, const Job& job) {
  parallel_each(kept.size(), [&](std::size_t index) {
    job.throw_if_stopped();
    color_panel(kept[index], shader, offset, sink);
  });
}

std::vector<Complex> centred_pattern(int count) {
  std::vector<Complex> shifts = sample_pattern(count);
  const Complex mean = std::accumulate(shifts.begin(), shifts.end(), Complex{0, 0}) * (1.0 / count);
  for (Complex& shift : shifts) shift = shift - mean;
  return shifts;
}

}  // namespace hadal::detail
