#pragma once

#include "engine/find/find.hpp"
#include "engine/find/newton.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {

// What a search of a view needs from its caller.
struct ViewSearch {
  Formula formula;
  const Viewport& viewport;
  const Job& job;
  std::int64_t limit;  // No orbit is followed further.
  std::function<void(double)> progress;
  // Newton's method. Gives nothing if that fails, or ends outside the view.
  std::function<std::optional<OrbitRoot>(const NewtonState&)> refine;
};

using Wanted = std::function<bool(const OrbitRoot&)>;

// The search ran out of work that it may do, with parts of the view still open.
struct SearchGaveUp : NothingToFind {
  using NothingToFind::NothingToFind;
};

// A search gives up once it has followed so many patches, and has also taken so many steps.
struct SearchBudget {
  int patches = 200'000;
  std::int64_t steps = 0;
  bool takes_any = false;  // Whether it follows the most promising patches, whatever their periods.
};

// The nucleus of lowest period among those in the view that are wanted; of several, the one nearest to the centre.
// Throws NothingToFind or Cancelled.
OrbitRoot search_nucleus(const ViewSearch& search, const Wanted& wanted, const SearchBudget& budget = {});

// Tries Newton's method from each deeper dip of the centre's own orbit that points into the view. It is quick, but
// proves nothing about lower periods. Throws Cancelled.
std::optional<OrbitRoot> search_centre_orbit(const ViewSearch& search, const Wanted& wanted);

// The first Misiurewicz point that shows as the orbits of the view part, or those of a smaller one about its centre;
// failing that, the tip of a minibrot of z^2 + c, or for other formulas the first in ever smaller parts of the view.
// Throws NothingToFind, Cancelled, or JobError if the orbit outgrows the job's memory.
OrbitRoot search_misiurewicz(const ViewSearch& search);

// False if the root lies within a part of a folded set where orbits are chaotic but none escapes, so that its picture
// is blank. It goes by a few points about the root.
bool has_escapes_nearby(const OrbitRoot& root, const ViewSearch& search);

// Whether the root is a Misiurewicz point of just its equation's preperiod and period.
bool is_least_misiurewicz(const OrbitRoot& root, const ViewSearch& search);

}  // namespace hadal::detail
