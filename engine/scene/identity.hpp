#pragma once

#include <cstdint>
#include <string>

#include "engine/scene/settings.hpp"

// What makes two computations the same. Whatever keeps a result, in memory, in the cache or in a file, keeps its
// identity too, and uses it again only for an equal one. Identities are derived from the table of keys, where each key
// says which computations it affects, so no other list needs a new key.

namespace hadal::detail {

enum class Computation : std::uint8_t {
  reference_orbit,
  find,          // The search of a view for a nucleus or a Misiurewicz point, apart from the image's aspect ratio.
  truth,         // What plain iteration gives at the centres of the pixels.
  counts,        // The counts and distances of all a still's samples, before they are coloured.
  video_limits,  // The iteration limits and the range of counts along a video's path.
};

// The keys that affect the computation, in the order of the table, with their values as TOML.
Settings settings_affecting(Computation computation, const Scene& scene);

// The same as text. If two scenes give equal text, the computation gives the same result for both.
std::string identity_of(Computation computation, const Scene& scene);

// The part of a reference orbit's identity that is not in its Viewport.
std::string orbit_identity(const IterationSettings& iteration);

}  // namespace hadal::detail
