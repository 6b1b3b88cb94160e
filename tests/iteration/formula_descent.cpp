#include "tests/iteration/formula_descent.hpp"

#include <algorithm>

#include "engine/find/framing.hpp"
#include "engine/find/search.hpp"
#include "engine/find/undo_stretch.hpp"
#include "tests/formula/exact.hpp"
#include "tests/iteration/nucleus.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail::test {
namespace {

constexpr std::int64_t most_formula_counts = 6000;

int random_power(Dice& dice) {
  constexpr std::array powers{2, 2, 2, 2, 3, 3, 4, 5, 7, 8, 15, 64};
  return powers[dice.below(powers.size())];
}

Step random_step(Dice& dice) {
  constexpr std::array words{"abs_re ", "abs_im ", "neg_re ", "neg_im "};
  const auto some_words = [&] {
    std::string text;
    for (std::size_t count = dice.below(3); count > 0; --count) text += words[dice.below(words.size())];
    return text;
  };
  std::string text = some_words();
  text += dice.below(6) == 0 ? "^2 " + some_words() + "^3 " : "^" + std::to_string(random_power(dice)) + " ";
  return parse_step(text + some_words());
}

std::vector<Step> random_steps(FormulaKind kind, Dice& dice) {
  using enum FormulaKind;
  if (kind == julia) return WrittenFormula().steps;
  if (kind == power) return {named_formulas[0].step(std::max(random_power(dice), 3))};
  if (kind == named) {
    const NamedFormula& formula = named_formulas[1 + dice.below(named_formulas.size() - 1)];
    return {formula.step(dice.below(3) == 0 ? 3 : 2)};
  }
  const std::size_t length = kind == hybrid ? 2 + dice.below(4) : kind == long_hybrid ? 30 + dice.below(970) : 1;
  std::vector<Step> steps(kind == other_julia ? 1 + dice.below(3) : length);
  for (Step& step : steps) step = kind == long_hybrid && dice.below(8) > 0 ? parse_step("^2") : random_step(dice);
  return steps;
}

Scene whole_set_of(const WrittenFormula& formula) {
  Scene scene = scene_at("0", "0", "1", most_formula_counts, 48, 27);
  scene.iteration.formula = Formula(formula);
  const auto [re, im, zoom] = scene.iteration.formula.whole_set_view();
  scene.view = {re, im, zoom};
  return scene;
}

// A view about one of the slower pixels beside the boundary, or nothing if the view has none or they are too slow.
std::optional<View> deeper_view(const Scene& scene, double greed, Dice& dice) {
  const Field field = field_with_distance(scene);
  std::vector<std::pair<double, std::size_t>> pixels;
  for (std::size_t i = 0; i < field.smooth.size(); ++i) {
    const double distance = std::hypot(field.distance_x[i], field.distance_y[i]);
    if (std::isfinite(field.smooth[i]) && distance < 0.5) pixels.emplace_back(field.smooth[i], i);
  }
  std::ranges::sort(pixels);
  if (pixels.empty() || 3 * pixels[pixels.size() / 2].first > most_formula_counts) return {};
  const std::size_t pixel =
      pixels[static_cast<std::size_t>(dice.between(0, greed) * static_cast<double>(pixels.size()))].second;
  const Viewport viewport = choose_viewport(scene, Arithmetic::perturbation);
  const auto [row, column] = std::div(static_cast<int>(pixel), viewport.width);
  const ComplexExp move = viewport.to_plane()(ComplexExp(viewport.offset(column + 0.5, row + 0.5)));
  View view = view_at(moved(viewport.centre, move, viewport.bits), depth_of(scene.view) + dice.between(0.3, 1.2));
  view.rotation = scene.view.rotation;
  view.stretch = scene.view.stretch;
  view.stretch_angle = scene.view.stretch_angle;
  return view;
}

// Patterns double half way down, and again at three quarters.
View toward_small_copy(const Scene& scene, Dice& dice) {
  const std::array shares{dice.between(0, 1), 0.5, 0.75, 1.0, 1.0};
  const Viewport viewport = choose_viewport(scene, Arithmetic::perturbation);
  const Job job;
  const auto refine = [&](const NewtonState& state) {
    return refine_root(scene.iteration.formula, state, viewport.bits, job, {[](double) {}, [](const NewtonState&) {}});
  };
  const std::optional<OrbitRoot> root =
      search_centre_orbit({scene.iteration.formula, viewport, job, most_formula_counts / 12, [](double) {}, refine},
                          [&](const OrbitRoot& found) { return abs(found.scale) < viewport.span; });
  return root ? frame_root(*root, scene, {.stop_at = shares[dice.below(shares.size())]}).scene.view : scene.view;
}

Scene descend(Scene scene, std::size_t moves, Dice& dice) {
  const double greed = dice.between(0.1, 1);
  const bool undoes_stretch = dice.below(4) > 0;
  View good = scene.view;
  for (;; --moves) {
    const std::optional<View> deeper = deeper_view(scene, greed, dice);
    if (deeper) good = scene.view;
    if (!deeper || moves == 0) break;
    const bool seeks_copy = dice.below(4) == 0 && !scene.iteration.formula.is_julia() && depth_of(scene.view) < 300;
    scene.view = seeks_copy ? toward_small_copy(scene, dice) : *deeper;
    const View undone = undoes_stretch ? with_stretch_undone(scene, {}) : scene.view;
    if (undone.stretch <= 1e4) scene.view = undone;
    if (scene.view.stretch > 1e4) break;
  }
  scene.view = good;
  return scene;
}

}  // namespace

Scene formula_descent(FormulaKind kind, std::uint64_t seed) {
  Dice dice(seed * formula_kinds.size() + static_cast<std::size_t>(kind));
  const auto some_moves = [&] { return dice.below(dice.below(3) == 0 ? 12 : 60); };
  WrittenFormula formula{random_steps(kind, dice)};
  Scene scene = descend(whole_set_of(formula), some_moves(), dice);
  if (kind == FormulaKind::julia || kind == FormulaKind::other_julia) {
    formula.julia = {scene.view.re, scene.view.im};
    const double depth = depth_of(scene.view);
    scene = whole_set_of(formula);
    // About zero, a Julia set shows what surrounds its c, at a root of the zoom.
    if (dice.below(2) == 0) {
      scene.view = view_at({{0.0, 64}, {0.0, 64}}, depth / formula.steps[0].degree * dice.between(0.8, 1));
    }
    scene = descend(scene, dice.below(3) == 0 ? 0 : some_moves(), dice);
  }
  scene.view.flip = dice.below(4) == 0;
  return scene;
}

}  // namespace hadal::detail::test
