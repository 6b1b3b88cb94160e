#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "engine/reference/bla_table.hpp"

namespace hadal::detail {

struct RenderPlan;

// An orbit that points can follow.
struct Reference {
  std::shared_ptr<const ReferenceOrbit> orbit;
  std::shared_ptr<const BlaTable> bla;
};

// A point rebases to the orbit of zero that begins with the point's next step. Where the view's own orbit is not that
// one, as in a Julia set or at another phase of a hybrid, it is computed when the first point needs it. It depends on
// the plan alone, so the pixels do not depend on which thread asks first.
class CriticalOrbits {
 public:
  // May be called from many threads. Throws Cancelled, or JobError if the orbit outgrows the job's memory.
  Reference at_phase(std::size_t phase, const RenderPlan& plan, const Job& job);

 private:
  struct Entry {
    std::mutex computing;
    std::int64_t limit = 0;  // Of the plan that it was computed for.
    Reference reference;
  };

  std::mutex listing_;
  std::map<std::size_t, Entry> entries_;
};

}  // namespace hadal::detail
