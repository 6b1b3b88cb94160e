#include "engine/video/light_sum.hpp"

#include "engine/job/parallel.hpp"

namespace hadal::detail {

LightSum::LightSum(const ImageSettings& size)
    : size_(size), light_(static_cast<std::size_t>(size.pixels()), RgbLanes{}) {}

ColorSink LightSum::add(float weight) {
  weights_ += weight;
  return [this, weight](const Panel& panel, const TexelRows& colors) {
    for (std::size_t y = 0; y < panel.height; ++y) {
      RgbLanes* sums = &light_[(panel.top + y) * static_cast<std::size_t>(size_.width) + panel.left];
      for (std::size_t x = 0; x < panel.width; ++x) sums[x] += colors[y][x].light() * weight;
    }
  };
}

void LightSum::write_mean(const ColorSink& sink) const {
  const std::vector<Panel> panels = panels_of(size_.width, size_.height, tile_side);
  parallel_each(panels.size(), [&](std::size_t index) {
    const Panel& panel = panels[index];
    Buffer<Texel> means(panel.cells());
    for (std::size_t y = 0; y < panel.height; ++y) {
      const RgbLanes* sums = &light_[(panel.top + y) * static_cast<std::size_t>(size_.width) + panel.left];
      for (std::size_t x = 0; x < panel.width; ++x) means[y * panel.width + x] = Texel(sums[x] / weights_);
    }
    sink(panel, {means.data(), panel.width});
  });
}

}  // namespace hadal::detail
