#include <fmt/core.h>

#include <queue>
#include <tuple>

#include "engine/find/annulus.hpp"
#include "engine/find/ball.hpp"
#include "engine/find/find.hpp"
#include "engine/find/search.hpp"

// A patch holds no nucleus of a period at which its ball misses zero. The view is covered by patches, each followed up
// to the first period that it cannot rule out, and the patch with the least such period is always taken next: so the
// first nucleus that is confirmed has the lowest period.

namespace hadal::detail {
namespace {

constexpr int most_surveys = 200'000;
// Most searches end sooner, and are spared the orbit and the memory that annuli need.
constexpr int surveys_without_annuli = 32;

ModulusRange range_in(const Ball& ball) {
  return range_of_sum({ball.modulus(), ball.modulus()}, {{}, ball.spread() + ball.remainder()});
}

// Bounds |z| over the whole view, for as long as that can be done closely and the memory allows.
std::vector<ModulusRange> beginning_of(const ViewSearch& search) {
  const auto longest = std::min(search.limit, search.job.memory / std::int64_t{4 * sizeof(ModulusRange)});
  std::vector<ModulusRange> beginning(1);
  Ball ball(search.viewport, Patch::whole(search.viewport), search.job);
  do {
    ball.step();
    beginning.push_back(range_in(ball));
  } while (beginning.back().high < beginning.back().low * 1.25 && !ball.orbit().is_far() &&
           ball.orbit().index() < longest);
  return beginning;
}

// Why a patch's ball stopped.
enum class Halt {
  root,     // One nucleus lies at a known place.
  blurred,  // It is too wide to tell.
  horizon,  // It may go on, once the other patches have come as far.
};

struct Prospect {
  Patch patch;
  std::int64_t period = 0;  // All lower ones are ruled out.
  Halt halt = Halt::horizon;
  Complex place{};

  [[nodiscard]] auto rank() const {
    return std::tuple(period, halt == Halt::root ? abs(place) : patch.distance_to({0, 0}), -patch.middle.im);
  }
  friend bool operator>(const Prospect& a, const Prospect& b) { return a.rank() > b.rank(); }
};

struct Unwanted {
  std::int64_t period = 0;
  Complex place{};
};

class NucleusSearch {
 public:
  explicit NucleusSearch(const ViewSearch& search) : search_(search), view_(Patch::whole(search.viewport)) {}

  OrbitRoot run(const std::function<bool(const OrbitRoot&)>& wanted) {
    follow_whole_view();
    for (; !prospects_.empty(); job().throw_if_stopped()) {
      const Prospect next = prospects_.top();
      prospects_.pop();
      check_bounds(next);
      if (next.halt == Halt::horizon) {
        survey(next.patch, next.period);
      } else if (const auto root = next.halt == Halt::root ? refine(next) : std::nullopt; !root) {
        split(next);
      } else if (wanted(*root)) {
        return *root;
      } else {
        unwanted_.push_back({next.period, place_in(search_.viewport, root->c)});
        survey(next.patch, next.period);
      }
    }
    throw NothingToFind(met_interior_ ? "nothing to find: the view is inside the set; move to its edge or zoom out"
                                      : "nothing to find: the view is outside the set; move to its edge or zoom out");
  }

 private:
  [[nodiscard]] const Job& job() const { return search_.job; }

  // While the view's orbits are linear in c to the last bit of a double, one orbit serves all its patches.
  void follow_whole_view() {
    Ball ball(search_.viewport, view_, job());
    do {
      ball.step();
      if (ball.orbit().is_time_to_report()) search_.progress(share_followed(ball, search_.viewport));
      if (ball.is_trapped()) {
        met_interior_ = true;
        return;
      }
    } while (ball.spread() < ball.modulus() * 0x1p-56 && ball.remainder() < ball.spread() * 0x1p-48 &&
             !ball.orbit().is_far() && ball.orbit().index() <= search_.limit);
    start_ = {ball.orbit().state(), ball.remainder()};
    prospects_.push({view_, start_.centre.index});
  }

  void check_bounds(const Prospect& next) const {
    if (next.period > search_.limit) {
      throw NothingToFind(fmt::format(
          "nothing to find: no minibrot in the view has a period up to {}; raise --limit or zoom out", search_.limit));
    }
    if (surveys_ > most_surveys) {
      throw NothingToFind(fmt::format(
          "nothing found: the search gave up with no period below {} in the view; move or zoom in", next.period));
    }
  }

  [[nodiscard]] std::optional<OrbitRoot> refine(const Prospect& prospect) const {
    const FloatExp radius = abs(search_.viewport.pixel) * abs(prospect.patch.half);
    return search_.refine({{0, prospect.period, radius}, point_at(search_.viewport, prospect.place)});
  }

  void split(const Prospect& prospect) {
    if (abs(prospect.patch.half) < edge_width(search_.viewport)) return;
    for (const Patch& part : prospect.patch.parts()) survey(part, prospect.period);
  }

  // Follows the patch from the start, twice as far as `reached`, and keeps it unless it has no nucleus left.
  void survey(const Patch& patch, std::int64_t reached) {
    if (++surveys_ == surveys_without_annuli) beginning_ = beginning_of(search_);
    const std::int64_t horizon = std::min(2 * reached - start_.centre.index + 64, search_.limit + 1);
    Ball ball(search_.viewport, patch, job(), start_);
    std::optional<Annulus> annulus;
    if (!beginning_.empty()) annulus.emplace(beginning_, range_in(ball));
    while (!ball.has_escaped() && !ball.is_trapped()) {
      if (ball.orbit().is_time_to_report()) search_.progress(share_followed(ball, search_.viewport));
      if (const auto prospect = examine(ball, patch, reached, horizon)) {
        if (!annulus || prospect->halt != Halt::blurred) return prospects_.push(*prospect);
        return go_on(*annulus, ball.orbit().index(), *prospect, horizon);
      }
      ball.step();
      if (annulus) {
        annulus->step();
        annulus->narrow(range_in(ball));
      }
    }
    met_interior_ = met_interior_ || ball.is_trapped();
  }

  // Rules out more periods for a patch whose ball is blurred at `index`.
  void go_on(Annulus& annulus, std::int64_t index, Prospect prospect, std::int64_t horizon) {
    for (; index < horizon && !annulus.z().low.is_zero() && annulus.z().high.exponent() < 64; ++index) {
      if (annulus.z().low.plain() > 2) return;
      job().throw_if_stopped();
      annulus.step();
    }
    prospect.period = std::max(prospect.period, index);
    if (index == horizon) prospect.halt = Halt::horizon;
    prospects_.push(prospect);
  }

  [[nodiscard]] std::optional<Prospect> examine(const Ball& ball, const Patch& patch, std::int64_t reached,
                                                std::int64_t horizon) const {
    const TaperedOrbit& orbit = ball.orbit();
    const std::int64_t period = std::max(orbit.index(), reached);
    if (orbit.index() >= horizon) return Prospect{patch, period, Halt::horizon};
    if (orbit.is_far()) return Prospect{patch, period, Halt::blurred};
    if (!ball.may_hold_zero()) return {};
    const auto root = ball.root_of(orbit.z(), orbit.derivative(), ball.remainder());
    if (!root) return {};
    if (!ball.is_sharp(*root)) return Prospect{patch, period, Halt::blurred};
    if (orbit.index() < reached || is_unwanted(orbit.index(), *root)) return {};
    // Smaller patches tell more cheaply than Newton's method on which side of the view's edge it lies.
    const bool in_view = view_.distance_to(root->place) + root->doubt < edge_width(search_.viewport);
    return Prospect{patch, period, in_view ? Halt::root : Halt::blurred, root->place};
  }

  // A nucleus is a root again at each multiple of its period.
  [[nodiscard]] bool is_unwanted(std::int64_t index, const RootEstimate& root) const {
    return std::any_of(unwanted_.begin(), unwanted_.end(), [&](const Unwanted& known) {
      return index % known.period == 0 && abs(known.place - root.place) <= root.doubt;
    });
  }

  const ViewSearch& search_;
  Patch view_;
  BallStart start_;
  std::vector<ModulusRange> beginning_;
  std::priority_queue<Prospect, std::vector<Prospect>, std::greater<>> prospects_;
  std::vector<Unwanted> unwanted_;
  int surveys_ = 0;
  bool met_interior_ = false;
};

}  // namespace

OrbitRoot search_nucleus(const ViewSearch& search, const std::function<bool(const OrbitRoot&)>& wanted) {
  return NucleusSearch(search).run(wanted);
}

}  // namespace hadal::detail
