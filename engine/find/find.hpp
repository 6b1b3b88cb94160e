#pragma once

#include <cstdint>
#include <optional>

#include "engine/job/job.hpp"
#include "engine/scene/scene.hpp"

namespace hadal::detail {

enum class FindTarget {
  minibrot,     // The nucleus of lowest period in the view, be it of a cardioid or a disc.
  island,       // The same among cardioids, the main one left out: a copy of the set that stands apart.
  misiurewicz,  // A point whose orbit lands on a repelling cycle: the eye of a spiral, a fork or a tip.
};

struct FindOptions {
  FindTarget target = FindTarget::minibrot;
  // The share of the way from the view down to a minibrot, in decades. Patterns double at 0.5 and again at 0.75.
  double stop_at = 1;
  // The zoom of the new scene, in place of `stop_at`.
  std::optional<Decimal> zoom{};
};

struct FindResult {
  Scene scene;  // The given one, centred on the point and framing it.
  Decimal re;   // With 20 more decimals than the size and either zoom resolve.
  Decimal im;
  std::int64_t period = 0;
  bool is_nucleus = true;
  std::int64_t preperiod = 0;  // Zero for a nucleus, and for a point of a Julia set that lies on its cycle.
  // A minibrot is the whole set times `scale`, turned by `angle`. The picture about a Misiurewicz point repeats when it
  // is magnified and turned by them. Both hold with the squeeze undone, as it is in the scene.
  Decimal scale;
  double angle = 0;  // Degrees, anticlockwise.
  bool disc = false;
  int resumed_steps = 0;  // Newton steps that came from the cache.
};

// what() is one line that says why the view holds nothing.
struct NothingToFind : JobError {
  using JobError::JobError;
};

// Periods are sought up to the scene's limit. It runs on the caller's thread, and reports all its progress as
// Phase::reference. Throws NothingToFind, Cancelled, JobError if it outgrows the job's memory, or InputError if a
// Julia set is searched for a minibrot.
FindResult find_in_view(const Scene& scene, const FindOptions& options, const Job& job);

}  // namespace hadal::detail
