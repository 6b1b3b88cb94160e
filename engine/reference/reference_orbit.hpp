#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/formula/bla.hpp"
#include "engine/job/job.hpp"
#include "engine/reference/compression.hpp"
#include "engine/scene/iteration_settings.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {

// Why a reference orbit ends where it does.
enum class Ending {
  unfinished,
  limit,
  escaped,
  nucleus,   // It came so near zero that a nucleus lies in or beside the view, and points can rebase to its start.
  interior,  // Every point of the view is proved to be interior.
  trap,      // Those that come near enough to its end are.
};

struct ReferenceEnd {
  OrbitPoint point;
  Ending reason = Ending::unfinished;
  FloatExp nucleus_distance{};  // From the centre; zero for another reason.
  FloatExp trap_radius{};       // Likewise.
};

// A point so near the edge of the escape region that its rounded value cannot tell the margin.
struct Graze {
  std::int64_t index = 0;
  EscapeMargin margin;
  FloatExp derivative;  // |dz/dc|
};

// The orbit has none of the inner points of a skipped pass. A whole word leaves no padding in a stored leaf.
enum class LeafKind : std::int64_t { iterated, skipped_pass };

// A shortest run of the BLA table. It ends where the next one starts.
struct BlaLeaf {
  OrbitPoint start;
  FloatExp delta_bound;  // At the start. Zero if the reference has escaped there, so that no longer run may pass.
  BlaSeries series;
  LeafKind kind = LeafKind::iterated;
};

// The orbit of a view's centre, which all its points follow. It is the slow part of a deep render, and does not depend
// on the size of the image, so other views can share it.
struct ReferenceOrbit {
  Viewport viewport;
  IterationSettings iteration;
  // Deques grow without a second copy. Each list is in the order of the orbit.
  std::deque<Waypoint> waypoints{};
  std::vector<Graze> grazes{};
  std::vector<Crease> creases{};
  std::deque<BlaLeaf> leaves{};
  ReferenceEnd end{};

  std::int64_t cached_iterations = 0;  // Those that came from the cache.
  double seconds = 0;

  [[nodiscard]] Complex c() const { return iteration.formula.addend(to_floatexp(viewport.centre).plain()); }
  [[nodiscard]] std::size_t list_bytes() const {
    return waypoints.size() * sizeof(Waypoint) + grazes.size() * sizeof(Graze) + creases.size() * sizeof(Crease) +
           leaves.size() * sizeof(BlaLeaf);
  }
};

// An orbit is iterated in chunks of at most so many points.
inline constexpr std::int64_t longest_chunk = 8192;

// Iterates until the limit is reached. Reports Phase::reference. Throws Cancelled, or JobError if it outgrows the job's
// memory. For a scene with an automatic limit it is cut off instead, and so is an orbit that shows no sign of ending.
ReferenceOrbit compute_reference_orbit(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                                       const Job& job);

// The margin of a point of the orbit that has these grazes, for pixels of this size.
EscapeMargin escape_margin(const IterationSettings& iteration, std::span<const Graze> grazes, const OrbitPoint& point,
                           const FloatExp& pixel);

}  // namespace hadal::detail
