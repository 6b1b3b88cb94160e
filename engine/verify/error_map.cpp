#include "engine/verify/error_map.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/verify/verify.hpp"

namespace hadal::detail {
namespace {

using Rgb = std::array<std::uint8_t, 3>;

std::uint8_t mix(double from, double to, double share) {
  return static_cast<std::uint8_t>(std::lround(std::lerp(from, to, share)));
}

Rgb colour_of(const Finding& finding, double tolerance) {
  if (finding.judgement == Judgement::wrong) return {255, 48, 48};
  if (finding.judgement == Judgement::chaotic) return {70, 110, 255};
  const double share = finding.displacement / tolerance;
  return {mix(20, 240, share), mix(140, 240, share), mix(100, 150, share)};
}

// Brighter as the count rises, on a logarithmic scale from the least.
void draw_counts(std::span<const double> smooth, Image& image) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  const auto is_count = [](double value) { return std::abs(value) < 1e100; };
  for (const double value : smooth) {
    if (!is_count(value)) continue;
    least = std::min(least, value);
    most = std::max(most, value);
  }
  const double span = std::log1p(std::max(most - least, 1.0));
  for (std::size_t i = 0; i < smooth.size(); ++i) {
    const std::uint8_t grey = is_count(smooth[i]) ? mix(30, 130, std::log1p(smooth[i] - least) / span) : 0;
    std::fill_n(&image.rgb[3 * i], 3, grey);
  }
}

void draw_mark(Pixel pixel, int reach, const Rgb& colour, const Scene& scene, Image& image) {
  for (int y = std::max(pixel.y - reach, 0); y <= std::min(pixel.y + reach, image.height - 1); ++y) {
    for (int x = std::max(pixel.x - reach, 0); x <= std::min(pixel.x + reach, image.width - 1); ++x) {
      std::copy(colour.begin(), colour.end(), &image.rgb[3 * index_of({x, y}, scene)]);
    }
  }
}

}  // namespace

Image draw_error_map(const Scene& scene, std::span<const double> smooth, std::span<const Probe> truth) {
  Image image{scene.image.width, scene.image.height, Buffer<std::uint8_t>(3 * smooth.size())};
  draw_counts(smooth, image);
  // Sparse probes get larger marks. The wrong ones go on top, and a few among many must still show.
  const auto spacing = [&](std::int64_t marks) {
    return std::sqrt(static_cast<double>(smooth.size()) / static_cast<double>(marks + 1));
  };
  const int reach = static_cast<int>(std::min(spacing(std::ssize(truth)) / 12, 8.0));
  const int wrong_reach =
      std::max(reach, static_cast<int>(std::min(spacing(judge(scene, smooth, truth).wrong) / 40, 4.0)));
  for (const Judgement layer : {Judgement::chaotic, Judgement::right, Judgement::wrong}) {
    for (const Probe& probe : truth) {
      const Finding finding = judge_value(smooth[index_of(probe.pixel, scene)], probe, scene.iteration);
      if (finding.judgement != layer) continue;
      draw_mark(probe.pixel, layer == Judgement::wrong ? wrong_reach : reach,
                colour_of(finding, scene.iteration.tolerance), scene, image);
    }
  }
  return image;
}

}  // namespace hadal::detail
