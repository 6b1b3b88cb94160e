#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <iterator>

#include "engine/find/ball.hpp"
#include "engine/find/find.hpp"
#include "engine/find/search.hpp"

// Near a Misiurewicz point the orbit shadows the point's cycle until it parts from its neighbours, so a return to an
// earlier z can be looked for late, when 53 bits resolve it.

namespace hadal::detail {
namespace {

// Of the view, about its centre. Five tries, each a quarter as wide as the last, come before a minibrot's tip.
constexpr double least_share = 1.0 / 256;
constexpr std::int64_t longest_history = 1 << 23;      // Three quarters of a gigabyte.
constexpr SearchBudget parts_budget{1000, 5'000'000};  // For a view whose centre shows no point: some seconds.
constexpr double least_resolved_spread = 0x1p-36;      // Of |z|. A double then has 17 bits left to place a root.

struct OrbitSample {
  ComplexExp z;
  LinearMap derivative;
  FloatExp remainder;  // Without folds, since Newton's method confirms what is found.
};

using History = std::deque<OrbitSample>;

void record(const TaperedOrbit& orbit, const FloatExp& remainder, History& history, const Job& job) {
  history.push_back({orbit.z(), orbit.jacobian(), remainder});
  if (history.size() * sizeof(OrbitSample) > static_cast<std::size_t>(job.memory)) {
    throw JobError(
        fmt::format("the search outgrew the memory after {} iterations; allow more or lower the limit", orbit.index()));
  }
}

// The orbit lands on its cycle from a preimage that is not on the cycle. Zero if it was on the cycle from the start.
std::size_t preperiod_of(const Formula& formula, const History& history, std::size_t period) {
  std::size_t index = history.size() - 1 - period;
  for (; index > 0; --index) {
    const Step& step = formula.step_at(static_cast<std::int64_t>(index) - 1);
    if (are_other_preimages(step, history[index - 1].z, history[index - 1 + period].z)) break;
  }
  return index;
}

// The history ends with a cycle, of whole rounds of the steps. It is compared at its deepest dip, where 53 bits tell
// its points apart best. Points that agree in 30 of them are the same; the other 23 allow for the roundings.
std::size_t least_period_of(const History& history, std::size_t period, std::size_t round) {
  const auto cycle = history.end() - static_cast<std::ptrdiff_t>(period);
  const auto dip = std::min_element(cycle, history.end(), [](auto& a, auto& b) { return abs(a.z) < abs(b.z); });
  const auto returns_after = [&](std::size_t steps) {
    const auto later = (static_cast<std::size_t>(dip - cycle) + steps) % period;
    return abs(cycle[static_cast<std::ptrdiff_t>(later)].z - dip->z) < abs(dip->z) * 0x1p-30;
  };
  std::size_t least = round;
  while (least < period && (period % least != 0 || !returns_after(least))) least += round;
  return least;
}

OrbitEquation equation_of(const Formula& formula, const History& history, std::size_t period, const FloatExp& radius) {
  return {static_cast<std::int64_t>(preperiod_of(formula, history, period)), static_cast<std::int64_t>(period), radius};
}

// The shortest return to an earlier z that some point of the patch makes.
std::optional<NewtonState> find_return(const Ball& ball, const History& history, const Patch& patch,
                                       const ViewSearch& search) {
  const Viewport& viewport = search.viewport;
  const OrbitSample& now = history.back();
  const std::size_t round = search.formula.steps().size();
  for (std::size_t period = round; period + 2 < history.size(); period += round) {
    const OrbitSample& then = history[history.size() - 1 - period];
    // On a repelling cycle the earlier spread is the lesser.
    if ((now.z - then.z).exponent() > ball.spread().exponent() + 2) continue;
    const FloatExp error = now.remainder + then.remainder + ball.modulus() * 0x1p-50;  // Eight roundings of z.
    const auto root = ball.root_of(now.z - then.z, now.derivative - then.derivative, {error, error});
    if (!root || !ball.is_isolated(*root)) continue;
    const OrbitEquation equation = equation_of(search.formula, history, period, radius_of(viewport, patch));
    if (!equation.is_of_nuclei(search.formula)) return NewtonState{equation, point_at(viewport, root->place)};
  }
  return {};
}

// The root's equation in its lowest terms. It has no period unless the root is a Misiurewicz point.
OrbitEquation least_equation(const OrbitRoot& root, const ViewSearch& search) {
  const Formula& formula = search.formula;
  const auto [preperiod, period, radius] = root.equation;
  if (log2_abs(root.scale) <= 0) return {};
  History history;
  for (TaperedOrbit orbit(formula, root.c, root.bits, search.job);; orbit.step()) {
    record(orbit, {}, history, search.job);
    if (orbit.index() == preperiod + period) break;
  }
  const std::size_t least_period = least_period_of(history, static_cast<std::size_t>(period), formula.steps().size());
  const OrbitEquation least = equation_of(formula, history, least_period, radius);
  return least.is_of_nuclei(formula) ? OrbitEquation{} : least;
}

bool same_terms(const OrbitEquation& a, const OrbitEquation& b) {
  return a.preperiod == b.preperiod && a.period == b.period;
}

std::optional<OrbitRoot> confirm(const NewtonState& guess, const ViewSearch& search) {
  std::optional<OrbitRoot> root = search.refine(guess);
  const OrbitEquation least = root ? least_equation(*root, search) : OrbitEquation{};
  if (!root || least.period == 0) return {};
  if (!same_terms(least, guess.equation)) root = search.refine({least, root->c});
  return root && has_escapes_nearby(*root, search) ? root : std::nullopt;
}

struct PatchResult {
  std::optional<OrbitRoot> root;
  bool is_empty = false;  // Whether the patch lies outside the set or inside it.
  std::int64_t steps = 0;
};

// Follows the patch until its orbits part, which is when the remainder reaches a quarter of the spread.
// Looking for a return takes as long as the orbit is, so it is done only when the spread, over |z|, beats its record by
// half. The record is forgotten each time that the orbit has grown by an eighth and the spread has doubled. These
// factors are choices: they keep the number of looks logarithmic.
PatchResult search_patch(const Patch& patch, const ViewSearch& search) {
  Ball ball(search, patch);
  History history;
  record(ball.orbit(), {}, history, search.job);
  FloatExp to_beat;
  std::int64_t reset_index = 0;
  FloatExp reset_spread;
  // Across a fold the proof of a cycle can fail, so orbits that have long stopped parting are taken to have one.
  const bool may_stall = search.formula.folds() && !search.formula.is_julia();
  const auto is_interior = [&] {
    return ball.is_interior() || (may_stall && ball.orbit().index() > 8 * reset_index + 256);
  };
  while (!is_interior() && ball.orbit().index() < std::min(search.limit, longest_history)) {
    ball.step();
    if (ball.orbit().is_far() || ball.spread() < ball.remainder().unfolded * 4.0) break;
    record(ball.orbit(), ball.remainder().unfolded, history, search.job);
    if (ball.orbit().is_time_to_report()) search.progress(share_followed(ball, search.viewport));
    if (ball.orbit().index() > reset_index + reset_index / 8 && reset_spread * 2.0 < ball.spread()) {
      reset_index = ball.orbit().index();
      reset_spread = ball.spread();
      to_beat = FloatExp(least_resolved_spread);
    }
    if (!(ball.modulus() * to_beat < ball.spread()) || ball.modulus().is_zero()) continue;
    to_beat = ball.spread() * reciprocal(ball.modulus()) * 1.5;
    const auto guess = find_return(ball, history, patch, search);
    if (auto root = guess ? confirm(*guess, search) : std::nullopt) return {root};
  }
  return {{}, is_interior() || ball.has_escaped(), ball.orbit().index()};
}

// Goes through ever smaller parts of the view. Among those of one size, it begins nearest to the centre.
OrbitRoot search_parts(const Patch& view, const ViewSearch& search) {
  int searched = 0;
  std::int64_t steps = 0;
  for (std::vector<Patch> parts = view.parts(); !parts.empty();) {
    std::ranges::stable_sort(parts, {}, [](const Patch& part) { return abs(part.middle); });
    std::vector<Patch> smaller;
    for (const Patch& part : parts) {
      if (++searched > parts_budget.patches && steps > parts_budget.steps) {
        throw NothingToFind("nothing found: the search for a Misiurewicz point gave up; centre one, or zoom in");
      }
      const PatchResult result = search_patch(part, search);
      if (result.root) return *result.root;
      steps += result.steps;
      if (!result.is_empty) std::ranges::copy(part.parts(), std::back_inserter(smaller));
    }
    parts = std::move(smaller);
  }
  throw NothingToFind("nothing to find: the view is all inside the set or outside it; move to its edge or zoom out");
}

// A minibrot is not an exact copy of the whole set, so the guess is allowed to be off by a quarter of its size.
std::optional<OrbitRoot> tip_of(const OrbitRoot& minibrot, const ViewSearch& search) {
  const std::int64_t period = minibrot.equation.period;
  const OrbitEquation equation{search.formula.tip_preperiod(period), period, abs(minibrot.scale) * 0.25};
  return confirm({equation, moved(minibrot.c, minibrot.scale * ComplexExp(Formula::tip), minibrot.bits)}, search);
}

}  // namespace

bool is_least_misiurewicz(const OrbitRoot& root, const ViewSearch& search) {
  return same_terms(least_equation(root, search), root.equation);
}

OrbitRoot search_misiurewicz(const ViewSearch& search) {
  const Patch view = Patch::whole(search.viewport);
  std::optional<OrbitRoot> root;
  for (double share = 1; !root && share >= least_share; share /= 4) {
    root = search_patch({{0, 0}, view.half * share}, search).root;
  }
  if (root) return *root;
  if (!search.formula.is_mandelbrot()) return search_parts(view, search);
  search_nucleus(search, [&](const OrbitRoot& minibrot) {
    if (!minibrot.disc) root = tip_of(minibrot, search);
    return root.has_value();
  });
  return root.value();
}

}  // namespace hadal::detail
