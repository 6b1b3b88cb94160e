#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "engine/find/ball.hpp"
#include "engine/find/search.hpp"

// Near a Misiurewicz point the orbit shadows the point's cycle until it parts from its neighbours, so a return to an
// earlier z can be looked for late, when 53 bits resolve it.

namespace hadal::detail {
namespace {

// Of the view, about its centre. Five tries, each a quarter as wide as the last, come before a minibrot's tip.
constexpr double least_share = 1.0 / 256;
constexpr std::int64_t longest_history = 1 << 23;  // Half a gigabyte.
constexpr double least_resolved_spread = 0x1p-36;  // Of |z|. A double then has 17 bits left to place a root.

struct OrbitSample {
  ComplexExp z;
  ComplexExp derivative;
  FloatExp remainder;
};

using History = std::deque<OrbitSample>;

void record(const TaperedOrbit& orbit, const FloatExp& remainder, History& history, const Job& job) {
  history.push_back({orbit.z(), orbit.derivative(), remainder});
  if (history.size() * sizeof(OrbitSample) > static_cast<std::size_t>(job.memory)) {
    throw JobError(
        fmt::format("the search outgrew the memory after {} iterations; allow more or lower the limit", orbit.index()));
  }
}

// The orbit lands on its cycle from a preimage that is not on the cycle. Zero if it was on the cycle from the start.
std::size_t preperiod_of(const Formula& formula, const History& history, std::size_t period) {
  std::size_t index = history.size() - 1 - period;
  while (index > 0 && !formula.is_other_preimage(history[index - 1].z, history[index - 1 + period].z)) --index;
  return index;
}

// The history ends with a cycle. It is compared at its deepest dip, where 53 bits tell its points apart best.
// Points that agree in 30 of them are the same; the other 23 allow for the roundings.
std::size_t least_period_of(const History& history, std::size_t period) {
  const auto cycle = history.end() - static_cast<std::ptrdiff_t>(period);
  const auto dip = std::min_element(cycle, history.end(), [](auto& a, auto& b) { return abs(a.z) < abs(b.z); });
  const auto returns_after = [&](std::size_t steps) {
    const auto later = (static_cast<std::size_t>(dip - cycle) + steps) % period;
    return abs(cycle[static_cast<std::ptrdiff_t>(later)].z - dip->z) < abs(dip->z) * 0x1p-30;
  };
  std::size_t least = 1;
  while (least < period && (period % least != 0 || !returns_after(least))) ++least;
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
  for (std::size_t period = 1; period + 2 < history.size(); ++period) {
    const OrbitSample& then = history[history.size() - 1 - period];
    // On a repelling cycle the earlier spread is the lesser.
    if ((now.z - then.z).exponent() > ball.spread().exponent() + 2) continue;
    const FloatExp error = now.remainder + then.remainder + ball.modulus() * 0x1p-50;  // Eight roundings of z.
    const auto root = ball.root_of(now.z - then.z, now.derivative - then.derivative, error);
    if (!root || !ball.is_isolated(*root)) continue;
    const OrbitEquation equation = equation_of(search.formula, history, period, abs(viewport.pixel) * abs(patch.half));
    if (equation.preperiod > 0) return NewtonState{equation, point_at(viewport, root->place)};
  }
  return {};
}

// The root's equation in its lowest terms. It has no preperiod if the root is a nucleus.
OrbitEquation least_equation(const OrbitRoot& root, const ViewSearch& search) {
  const auto [preperiod, period, radius] = root.equation;
  if (log2_abs(root.scale) <= 0) return {};
  History history(1);
  for (TaperedOrbit orbit(search.formula, root.c, root.bits, search.job); orbit.index() < preperiod + period;) {
    orbit.step();
    record(orbit, {}, history, search.job);
  }
  return equation_of(search.formula, history, least_period_of(history, static_cast<std::size_t>(period)), radius);
}

bool same_terms(const OrbitEquation& a, const OrbitEquation& b) {
  return a.preperiod == b.preperiod && a.period == b.period;
}

std::optional<OrbitRoot> confirm(const NewtonState& guess, const ViewSearch& search) {
  std::optional<OrbitRoot> root = search.refine(guess);
  const OrbitEquation least = root ? least_equation(*root, search) : OrbitEquation{};
  if (!root || least.preperiod == 0) return {};
  return same_terms(least, guess.equation) ? root : search.refine({least, root->c});
}

// Follows the patch until its orbits part, which is when the remainder reaches a quarter of the spread.
// Looking for a return takes as long as the orbit is, so it is done only when the spread, over |z|, beats its record by
// half. The record is forgotten each time that the orbit has grown by an eighth and the spread has doubled. These
// factors are choices: they keep the number of looks logarithmic.
std::optional<OrbitRoot> search_patch(const Patch& patch, const ViewSearch& search) {
  Ball ball(search, patch);
  History history(1);
  FloatExp to_beat;
  std::int64_t reset_index = 0;
  FloatExp reset_spread;
  while (!ball.is_interior() && ball.orbit().index() < std::min(search.limit, longest_history)) {
    ball.step();
    if (ball.orbit().is_far() || ball.spread() < ball.remainder() * 4.0) break;
    record(ball.orbit(), ball.remainder(), history, search.job);
    if (ball.orbit().is_time_to_report()) search.progress(share_followed(ball, search.viewport));
    if (ball.orbit().index() > reset_index + reset_index / 8 && reset_spread * 2.0 < ball.spread()) {
      reset_index = ball.orbit().index();
      reset_spread = ball.spread();
      to_beat = FloatExp(least_resolved_spread);
    }
    if (!(ball.modulus() * to_beat < ball.spread()) || ball.modulus().is_zero()) continue;
    to_beat = ball.spread() * reciprocal(ball.modulus()) * 1.5;
    const auto guess = find_return(ball, history, patch, search);
    if (auto root = guess ? confirm(*guess, search) : std::nullopt) return root;
  }
  return {};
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
    root = search_patch({{0, 0}, view.half * share}, search);
  }
  if (root) return *root;
  search_nucleus(search, [&](const OrbitRoot& minibrot) {
    if (!minibrot.disc) root = tip_of(minibrot, search);
    return root.has_value();
  });
  return root.value();
}

}  // namespace hadal::detail
