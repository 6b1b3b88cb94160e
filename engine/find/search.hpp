#pragma once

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

// The nucleus of lowest period among those in the view that are wanted; of several, the one nearest to the centre.
// Throws NothingToFind or Cancelled.
OrbitRoot search_nucleus(const ViewSearch& search, const std::function<bool(const OrbitRoot&)>& wanted);

// The first Misiurewicz point that shows as the orbits of the view part, or those of a smaller one about its centre;
// failing that, the tip of a minibrot.
// Throws NothingToFind, Cancelled, or JobError if the orbit outgrows the job's memory.
OrbitRoot search_misiurewicz(const ViewSearch& search);

// Whether the root is a Misiurewicz point of just its equation's preperiod and period.
bool is_least_misiurewicz(const OrbitRoot& root, const ViewSearch& search);

}  // namespace hadal::detail
