#pragma once

#include "cli/common/team.hpp"
#include "cli/video/reel.hpp"
#include "cli/video/video_progress.hpp"

namespace hadal::detail {

// The leader traces the orbits, and all ranks take the soundings. Every rank gets the same film.
// The stage is the scene's.
Film prepare_film(const Scene& scene, Stage stage, Team& team, VideoProgress& progress, const Job& job);

// The depth and the costs of what a reel counts as its frames.
struct FrameFacts {
  std::function<double(std::int64_t)> depth;
  PieceCosts costs;
};

// Makes and stores the pieces.
void shoot(Reel& reel, std::vector<std::int64_t> pieces, const Studio& studio, const FrameFacts& facts, Team& team,
           VideoProgress& progress);

}  // namespace hadal::detail
