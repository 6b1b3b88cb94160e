#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "engine/find/ball.hpp"
#include "engine/find/search.hpp"

// Near a Misiurewicz point the orbit shadows the point's cycle until it parts from its neighbours, so a return to an
// earlier z can be looked for late, when 53 bits resolve it.

namespace hadal::detail {
namespace {

constexpr double least_share = 1.0 / 256;          // Of the view, about its centre.
constexpr std::int64_t longest_history = 1 << 23;  // Half a gigabyte.
constexpr double least_resolved_spread = 0x1p-36;  // Of |z|.

struct Visit {
  ComplexExp z;
  ComplexExp derivative;
  FloatExp remainder;
};

using History = std::deque<Visit>;

void record(const TaperedOrbit& orbit, const FloatExp& remainder, History& history, const Job& job) {
  history.push_back({orbit.z(), orbit.derivative(), remainder});
  if (history.size() * sizeof(Visit) > static_cast<std::size_t>(job.memory)) {
    throw JobError(
        fmt::format("the search outgrew the memory after {} iterations; allow more or lower the limit", orbit.index()));
  }
}

// The orbit lands on its cycle from the negative of a point of the cycle. Zero if it was on the cycle from the start.
std::size_t preperiod_of(const History& history, std::size_t period) {
  std::size_t index = history.size() - 1 - period;
  const auto is_landing = [&](const ComplexExp& z, const ComplexExp& later) { return abs(z + later) < abs(z - later); };
  while (index > 0 && !is_landing(history[index - 1].z, history[index - 1 + period].z)) --index;
  return index;
}

// The history ends with a cycle. It is compared at its deepest dip, where 53 bits tell its points apart best.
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

OrbitEquation equation_of(const History& history, std::size_t period, const FloatExp& radius) {
  return {static_cast<std::int64_t>(preperiod_of(history, period)), static_cast<std::int64_t>(period), radius};
}

// The shortest return to an earlier z that some point of the patch makes.
std::optional<NewtonState> look_back(const Ball& ball, const History& history, const Patch& patch,
                                     const Viewport& viewport) {
  const Visit& now = history.back();
  for (std::size_t period = 1; period + 2 < history.size(); ++period) {
    const Visit& then = history[history.size() - 1 - period];
    // On a repelling cycle the earlier spread is the lesser.
    if ((now.z - then.z).exponent() > ball.spread().exponent() + 2) continue;
    const FloatExp error = now.remainder + then.remainder + ball.modulus() * 0x1p-50;
    const auto root = ball.root_of(now.z - then.z, now.derivative - then.derivative, error);
    if (!root || !ball.is_sharp(*root)) continue;
    const OrbitEquation equation = equation_of(history, period, abs(viewport.pixel) * abs(patch.half));
    if (equation.preperiod > 0) return NewtonState{equation, point_at(viewport, root->place)};
  }
  return {};
}

// The root's equation in its lowest terms. It has no preperiod if the root is a nucleus.
OrbitEquation least_equation(const OrbitRoot& root, const Job& job) {
  const auto [preperiod, period, radius] = root.equation;
  if (log2_abs(root.scale) <= 0) return {};
  History history(1);
  for (TaperedOrbit orbit({}, root.c, root.bits, job); orbit.index() < preperiod + period;) {
    orbit.step();
    record(orbit, {}, history, job);
  }
  return equation_of(history, least_period_of(history, static_cast<std::size_t>(period)), radius);
}

bool same_terms(const OrbitEquation& a, const OrbitEquation& b) {
  return a.preperiod == b.preperiod && a.period == b.period;
}

std::optional<OrbitRoot> confirm(const NewtonState& guess, const ViewSearch& search) {
  std::optional<OrbitRoot> root = search.refine(guess);
  const OrbitEquation least = root ? least_equation(*root, search.job) : OrbitEquation{};
  if (!root || least.preperiod == 0) return {};
  return same_terms(least, guess.equation) ? root : search.refine({least, root->c});
}

// Looking back takes as long as the orbit is, so it is done only when the spread sets a record for the size of z. The
// record is forgotten each time that the orbit has grown by an eighth and the spread has doubled.
class LookoutTimer {
 public:
  bool is_due(const Ball& ball) {
    if (ball.orbit().index() > index_ + index_ / 8 && spread_ * 2.0 < ball.spread()) {
      index_ = ball.orbit().index();
      spread_ = ball.spread();
      record_ = FloatExp(least_resolved_spread);
    }
    if (!(ball.modulus() * record_ < ball.spread()) || ball.modulus().is_zero()) return false;
    record_ = ball.spread() * reciprocal(ball.modulus()) * 1.5;
    return true;
  }

 private:
  std::int64_t index_ = 0;  // Of when the record was last forgotten.
  FloatExp spread_;
  FloatExp record_;
};

// Follows the patch until its orbits part.
std::optional<OrbitRoot> search_patch(const Patch& patch, const ViewSearch& search) {
  Ball ball(search.viewport, patch, search.job);
  History history(1);
  LookoutTimer timer;
  while (!ball.is_trapped() && ball.orbit().index() < std::min(search.limit, longest_history)) {
    ball.step();
    if (ball.orbit().is_far() || ball.spread() < ball.remainder() * 4.0) break;
    record(ball.orbit(), ball.remainder(), history, search.job);
    if (ball.orbit().is_time_to_report()) search.progress(share_followed(ball, search.viewport));
    const auto guess = timer.is_due(ball) ? look_back(ball, history, patch, search.viewport) : std::nullopt;
    if (auto root = guess ? confirm(*guess, search) : std::nullopt) return root;
  }
  return {};
}

// It answers to -2 in the whole set.
std::optional<OrbitRoot> tip_of(const OrbitRoot& minibrot, const ViewSearch& search) {
  const std::int64_t period = minibrot.equation.period;
  const OrbitEquation equation{period + 1, period, abs(minibrot.scale) * 0.25};
  return confirm({equation, moved(minibrot.c, minibrot.scale * -2.0, minibrot.bits)}, search);
}

}  // namespace

bool is_least_misiurewicz(const OrbitRoot& root, const Job& job) {
  return same_terms(least_equation(root, job), root.equation);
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
