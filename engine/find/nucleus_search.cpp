#include <fmt/core.h>

#include <cmath>
#include <queue>
#include <tuple>

#include "engine/find/ball.hpp"
#include "engine/find/find.hpp"
#include "engine/find/search.hpp"

// A patch holds no nucleus of a period at which its ball misses zero. The view is covered by patches, each followed up
// to the first period that it cannot rule out, and the patch with the least such period is always taken next: so the
// first nucleus that is confirmed has the lowest period. A search for any nucleus takes them in another order.

namespace hadal::detail {
namespace {

// What a patch counts for in a budget, beside its own steps: making its numbers, and its share of Newton's method.
constexpr std::int64_t steps_per_patch = 50;
// Most searches end sooner, and are spared the orbit and the memory that annuli need.
constexpr int patches_without_annuli = 32;

// Bounds |z| over a patch of z^2 + c where a ball cannot. Beside a deep minibrot z is squared once a period, so the
// patch's image soon winds many times about zero while it keeps well away from it. Here z is the orbit's own beginning
// plus a delta, as in perturbation with rebasing, and only |delta| is bounded.
struct Annulus {
  ModulusRange z;
  ModulusRange delta = z;
  std::size_t place = 0;

  // `beginning` bounds |z| over the patch from index 0, and has two entries or more.
  void step(const std::vector<ModulusRange>& beginning) {
    if (place + 1 == beginning.size() || beginning[place].low < delta.high * rebase_factor(2)) {
      delta = z;
      place = 0;
    }
    delta = delta_range_after_square(beginning[place], delta);
    z = range_of_sum(beginning[++place], delta);
  }

  // Takes in what else is known at this index.
  void narrow(const ModulusRange& other) { z = {std::max(z.low, other.low), std::min(z.high, other.high)}; }
};

// Bounds |z| over the whole view, for as long as the bounds are within a quarter of each other and take a quarter of
// the memory at most.
std::vector<ModulusRange> beginning_of(const ViewSearch& search) {
  const auto longest = std::min(search.limit, search.job.memory / std::int64_t{4 * sizeof(ModulusRange)});
  std::vector<ModulusRange> beginning(1);
  Ball ball(search, Patch::whole(search.viewport));
  do {
    ball.step();
    beginning.push_back(ball.range());
  } while (beginning.back().high < beginning.back().low * 1.25 && !ball.orbit().is_far() &&
           ball.orbit().index() < longest);
  return beginning;
}

// Why a patch's ball stopped.
enum class Halt {
  root,      // One nucleus lies at a known place.
  too_wide,  // It is too wide to tell.
  paused,    // It may go on, once the other patches have come as far.
};

struct Candidate {
  Patch patch;
  std::int64_t period = 0;  // All lower ones are ruled out.
  Halt halt = Halt::paused;
  Complex place{};
  double vagueness = HUGE_VAL;  // The error of a root's estimated place, over the patch's radius.
};

// Whether the first candidate must wait for the second.
struct ComesLater {
  bool takes_any;

  [[nodiscard]] auto rank(const Candidate& candidate) const {
    const auto& [patch, period, halt, place, vagueness] = candidate;
    // A sharp estimate comes first, and failing that the patch whose orbits kept together longest.
    const auto promise = takes_any ? std::tuple(halt, vagueness, -period) : std::tuple(Halt::root, 0.0, period);
    return std::tuple(promise, halt == Halt::root ? abs(place) : patch.distance_to({0, 0}), -patch.middle.im);
  }
  bool operator()(const Candidate& a, const Candidate& b) const { return rank(a) > rank(b); }
};

class NucleusSearch {
 public:
  NucleusSearch(const ViewSearch& search, const SearchBudget& budget)
      : search_(search), budget_(budget), view_(Patch::whole(search.viewport)) {}

  OrbitRoot run(const Wanted& wanted) {
    follow_whole_view();
    for (; !candidates_.empty(); search_.job.throw_if_stopped()) {
      const Candidate next = candidates_.top();
      candidates_.pop();
      check_bounds(next);
      if (next.halt == Halt::paused) {
        follow(next.patch, next.period);
      } else if (const auto root = next.halt == Halt::root ? refine(next) : std::nullopt; !root) {
        split(next);
      } else if (wanted(*root)) {
        return *root;
      } else {
        unwanted_.push_back({next.patch, next.period, Halt::root, place_in(search_.viewport, root->c)});
        follow(next.patch, next.period);
      }
    }
    throw NothingToFind(met_interior_ ? "nothing to find: the view is inside the set; move to its edge or zoom out"
                                      : "nothing to find: the view is outside the set; move to its edge or zoom out");
  }

 private:
  // While the view's orbits are linear in c to the last bit of a double, one orbit serves all its patches. The
  // spread is then below an eighth of the last bit of z, and the remainder far below the rounding of a root's place.
  void follow_whole_view() {
    Ball ball(search_, view_);
    do {
      ball.step();
      if (ball.orbit().is_time_to_report()) search_.progress(share_followed(ball, search_.viewport));
      if (ball.is_interior()) {
        met_interior_ = true;
        return;
      }
    } while (ball.spread() < ball.modulus() * 0x1p-56 && ball.remainder().total < ball.spread() * 0x1p-48 &&
             !ball.orbit().is_far() && ball.orbit().index() <= search_.limit && !ball.meets_fold());
    start_ = {ball.orbit().state(), ball.remainder()};
    candidates_.push({view_, start_.centre.index});
  }

  void check_bounds(const Candidate& next) const {
    if (next.period > search_.limit) {
      throw NothingToFind(fmt::format(
          "nothing to find: no minibrot in the view has a period up to {}; raise --limit or zoom out", search_.limit));
    }
    if (patches_followed_ > budget_.patches && steps_taken_ > budget_.steps) {
      throw SearchGaveUp(fmt::format(
          "nothing found: the search gave up with no period below {} in the view; move or zoom in", next.period));
    }
  }

  [[nodiscard]] std::optional<OrbitRoot> refine(const Candidate& candidate) const {
    const FloatExp radius = radius_of(search_.viewport, candidate.patch);
    std::optional<OrbitRoot> root =
        search_.refine({{0, candidate.period, radius}, point_at(search_.viewport, candidate.place)});
    // Across a fold, Newton's method may end at the root of another patch.
    const double reach = abs(candidate.patch.half) / 4;
    if (root && candidate.patch.distance_to(place_in(search_.viewport, root->c)) > reach) root.reset();
    return root;
  }

  void split(const Candidate& candidate) {
    if (abs(candidate.patch.half) < edge_width(search_.viewport)) return;
    for (const Patch& part : candidate.patch.parts()) follow(part, candidate.period);
  }

  // Follows the patch from the start, and keeps it unless it has no nucleus left. Going twice as far as `reached`, and
  // 64 steps more, keeps the repeated work below the new.
  void follow(const Patch& patch, std::int64_t reached) {
    if (++patches_followed_ == patches_without_annuli && search_.formula.is_mandelbrot()) {
      beginning_ = beginning_of(search_);
    }
    steps_taken_ += steps_per_patch;
    const std::int64_t pause_at = std::min(2 * reached - start_.centre.index + 64, search_.limit + 1);
    Ball ball(search_, patch, start_);
    std::optional<Annulus> annulus;
    if (!beginning_.empty()) annulus = Annulus{ball.range()};
    while (!ball.has_escaped() && !ball.is_interior()) {
      if (ball.orbit().is_time_to_report()) search_.progress(share_followed(ball, search_.viewport));
      if (const auto candidate = examine(ball, patch, reached, pause_at)) {
        if (!annulus || candidate->halt != Halt::too_wide) return candidates_.push(*candidate);
        return follow_annulus(*annulus, ball.orbit().index(), *candidate, pause_at);
      }
      ball.step();
      ++steps_taken_;
      if (annulus) {
        annulus->step(beginning_);
        annulus->narrow(ball.range());
      }
    }
    met_interior_ = met_interior_ || ball.is_interior();
  }

  // Rules out more periods for a patch whose ball is too wide at `index`. Bounds beyond 2^64 tell nothing more.
  void follow_annulus(Annulus& annulus, std::int64_t index, Candidate candidate, std::int64_t pause_at) {
    for (; index < pause_at && !annulus.z.low.is_zero() && annulus.z.high.exponent() < 64; ++index) {
      if (annulus.z.low.plain() > Formula::radius_of_no_return) return;
      search_.job.throw_if_stopped();
      annulus.step(beginning_);
    }
    candidate.period = std::max(candidate.period, index);
    if (index == pause_at) candidate.halt = Halt::paused;
    candidates_.push(candidate);
  }

  [[nodiscard]] std::optional<Candidate> examine(const Ball& ball, const Patch& patch, std::int64_t reached,
                                                 std::int64_t pause_at) const {
    const TaperedOrbit& orbit = ball.orbit();
    const std::int64_t period = std::max(orbit.index(), reached);
    if (orbit.index() >= pause_at) return Candidate{patch, period, Halt::paused};
    if (orbit.is_far()) return Candidate{patch, period, Halt::too_wide};
    if (!ball.may_hold_zero()) return {};
    if (search_.formula.phase_at(orbit.index()) != 0) {
      // A period is made of whole rounds of the steps, but a remainder above 1 would only grow until the round ends.
      if (ball.remainder().total.exponent() < 0) return {};
      return Candidate{patch, period, Halt::too_wide};
    }
    const auto root = ball.root_of(orbit.z(), orbit.jacobian(), ball.remainder());
    if (!root) return {};
    if (!ball.is_isolated(*root)) {
      const double vagueness = root->unfolded_error / abs(patch.half);
      return Candidate{patch, period, Halt::too_wide, {}, vagueness < 1 ? vagueness : HUGE_VAL};
    }
    if (orbit.index() < reached || is_unwanted(orbit.index(), *root)) return {};
    // Smaller patches tell more cheaply than Newton's method on which side of the view's edge it lies.
    const bool in_view = view_.distance_to(root->place) + root->unfolded_error < edge_width(search_.viewport);
    return Candidate{patch, period, in_view ? Halt::root : Halt::too_wide, root->place};
  }

  // A nucleus is a root again at each multiple of its period.
  [[nodiscard]] bool is_unwanted(std::int64_t index, const RootEstimate& root) const {
    return std::any_of(unwanted_.begin(), unwanted_.end(), [&](const Candidate& known) {
      return index % known.period == 0 && abs(known.place - root.place) <= root.error;
    });
  }

  const ViewSearch& search_;
  SearchBudget budget_;
  Patch view_;
  BallStart start_;
  std::vector<ModulusRange> beginning_;
  std::priority_queue<Candidate, std::vector<Candidate>, ComesLater> candidates_{ComesLater{budget_.takes_any}};
  std::vector<Candidate> unwanted_;
  int patches_followed_ = 0;
  std::int64_t steps_taken_ = 0;
  bool met_interior_ = false;
};

}  // namespace

OrbitRoot search_nucleus(const ViewSearch& search, const Wanted& wanted, const SearchBudget& budget) {
  return NucleusSearch(search, budget).run(wanted);
}

}  // namespace hadal::detail
