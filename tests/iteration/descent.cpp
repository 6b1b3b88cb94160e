#include "tests/iteration/descent.hpp"

#include <algorithm>
#include <array>

#include "tests/iteration/nucleus.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail::test {
namespace {

// Their counts and places, the lowest count first.
std::vector<std::pair<double, std::size_t>> boundary_pixels(const Scene& scene) {
  const Field field = field_with_distance(scene);
  std::vector<std::pair<double, std::size_t>> found;
  for (std::size_t i = 0; i < field.smooth.size(); ++i) {
    if (std::isfinite(field.smooth[i]) && std::hypot(field.distance_x[i], field.distance_y[i]) < 0.3) {
      found.emplace_back(field.smooth[i], i);
    }
  }
  std::sort(found.begin(), found.end());
  return found;
}

View zoomed_on(const Scene& scene, std::size_t pixel, double decades) {
  const Viewport viewport = choose_viewport(scene);
  const auto width = static_cast<std::size_t>(viewport.width);
  const std::size_t row = pixel / width;
  const ComplexExp move = viewport.pixel * ComplexExp(viewport.offset(static_cast<double>(pixel % width) + 0.5,
                                                                      static_cast<double>(row) + 0.5));
  return view_at(
      {viewport.centre.re + to_big(real(move), viewport.bits), viewport.centre.im + to_big(imag(move), viewport.bits)},
      depth_of(scene.view) + decades);
}

}  // namespace

Scene descent_from(Scene scene, Dice& dice) {
  const std::int64_t most_counts = scene.iteration.limit.value();
  const double greed = dice.between(0.1, 1);
  View good = scene.view;
  double good_count = 0;
  for (std::size_t moves = 1 + dice.below(dice.below(2) == 0 ? 16 : 64); moves > 0; --moves) {
    const auto pixels = boundary_pixels(scene);
    if (pixels.empty() || 4 * pixels[pixels.size() / 2].first > static_cast<double>(most_counts)) break;
    good = scene.view;
    good_count = pixels[pixels.size() / 2].first;
    const double depth = depth_of(scene.view);
    const std::optional<Nucleus> nucleus =
        dice.below(5) == 0 && depth < 1000 ? find_nucleus(scene.view, most_counts / 16) : std::nullopt;
    if (nucleus && -nucleus->log10_size > depth) {
      // Patterns double half way down, and again at three quarters.
      const std::array shares{dice.between(0, 1), 0.5, 0.75, 1.0};
      scene.view = view_at(nucleus->c, depth + shares[dice.below(shares.size())] * (-nucleus->log10_size - depth));
    } else {
      const auto choice = static_cast<std::size_t>(dice.between(0, greed) * static_cast<double>(pixels.size()));
      scene.view = zoomed_on(scene, pixels[choice].second, dice.between(0.3, 1.5));
    }
  }
  scene.view = good;
  scene.view.rotation = dice.below(2) == 0 ? 0 : dice.between(-180, 180);
  scene.view.flip = dice.below(4) == 0;
  scene.iteration.limit = std::min(most_counts, static_cast<std::int64_t>((good_count + 10) * dice.between(1, 40)));
  return scene;
}

Scene random_descent(std::uint64_t seed, std::int64_t most_counts) {
  Dice dice(seed);
  Scene scene = scene_at("-0.75", "0", "1.5", most_counts, 48, 27);
  // Places near the needle and the tips get deep for few iterations.
  if (dice.below(4) == 0) scene.view = view_at({{-2.0, 64}, {0.0, 64}}, dice.between(1, 12));
  if (dice.below(8) == 0) scene.view = view_at({{0.0, 64}, {1.0, 64}}, dice.between(1, 300));
  return descent_from(scene, dice);
}

}  // namespace hadal::detail::test
