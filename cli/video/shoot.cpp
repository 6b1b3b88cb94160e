#include "cli/video/shoot.hpp"

#include <numeric>

#include "cli/common/heap.hpp"
#include "engine/job/memory.hpp"
#include "engine/reference/orbit_storage.hpp"
#include "engine/reference/reference_orbit.hpp"
#include "engine/video/findings.hpp"
#include "engine/video/survey_cache.hpp"

namespace hadal::detail {
namespace {

std::int64_t memory_of(const ReferenceOrbit& trace) {
  return static_cast<std::int64_t>(sizeof trace + trace.waypoints.size() * sizeof(Waypoint) +
                                   trace.grazes.size() * sizeof(Graze) + trace.leaves.size() * sizeof(BlaLeaf));
}

// All are held at once. Gives the memory that they leave.
std::int64_t add_traces(Stage& stage, Team& team, VideoProgress& progress, Job job) {
  const std::int64_t memory = job.memory;
  job.progress = [&progress](Phase phase, double share) {
    if (phase == Phase::reference) progress.prepare("reference", share);
  };
  for (std::size_t place = 0; place < stage.script.places.size(); ++place) {
    std::shared_ptr<const ReferenceOrbit> trace;
    const std::string bytes = team.share([&] {
      trace = trace_place(stage, place, job);
      return trace && !team.is_alone() ? orbit_bytes(*trace) : "";
    });
    stage.traces.push_back(trace || bytes.empty() ? trace : receive_trace(stage, place, bytes));
    if (stage.traces.back()) job.memory -= memory_of(*stage.traces.back());
    require_memory("keeping the orbits of all the centres", memory - job.memory, memory);
  }
  return job.memory;
}

// Only the leader gets the findings. With the cache, a run that was ended goes on where it was, and the next job of an
// array repeats nothing.
Findings take_soundings(const Scene& scene, const Stage& stage, Team& team, VideoProgress& progress, const Job& job) {
  Surveyor surveyor(stage, job);
  SurveyCache cache(scene, job);
  if (team.leads()) cache.load([&](std::size_t station, const Sounding& kept) { surveyor.add(station, kept); });
  const std::vector<Station>& stations = surveyor.stations();
  const std::vector<std::int64_t> missing = surveyor.missing();
  auto done = static_cast<double>(stations.size() - missing.size());
  const auto make = [&](std::int64_t station) {
    return sounding_bytes(take_sounding(stage, stations[static_cast<std::size_t>(station)], job));
  };
  const auto store = [&](std::int64_t station, const std::string& bytes) {
    const Sounding sounding = sounding_from_bytes(bytes);
    cache.add(static_cast<std::size_t>(station), sounding);
    surveyor.add(static_cast<std::size_t>(station), sounding);
    progress.prepare("survey", ++done / static_cast<double>(stations.size()));
  };
  team.divide({missing, make, store});
  if (!team.leads()) return {};
  cache.finish();
  return surveyor.finish();
}

}  // namespace

Film prepare_film(const Scene& scene, Stage stage, Team& team, VideoProgress& progress, const Job& job) {
  Job survey_job = job;
  survey_job.memory = add_traces(stage, team, progress, job);
  const Findings own = take_soundings(scene, stage, team, progress, survey_job);
  return_free_memory();
  Film film = make_film(std::move(stage), findings_from_bytes(team.share([&] { return findings_bytes(own); })));
  if (!film.survey.limit_settled() && team.leads()) {
    progress.warn("the automatic limit left many points undecided at some depths; set a --limit");
  }
  return film;
}

void shoot(Reel& reel, std::vector<std::int64_t> pieces, const Studio& studio, const FrameFacts& facts, Team& team,
           VideoProgress& progress) {
  const auto piece_cost = [&](std::int64_t piece) {
    double cost = 0;
    for (FrameRange frames = reel.frames_of(piece); frames.size() > 0; ++frames.first)
      cost += facts.costs.following(frames.first);
    return cost;
  };
  const auto starting_cost = [&](std::int64_t piece) { return facts.costs.starting(reel.frames_of(piece).first); };
  const std::int64_t first = pieces.empty() ? 0 : reel.frames_of(pieces[0]).first;
  const double first_cost = facts.costs.starting(first);
  progress.begin_frames(std::transform_reduce(pieces.begin(), pieces.end(), first_cost, std::plus{}, piece_cost));
  const auto report = [&](std::int64_t frame) {
    progress.frame(frame, facts.depth(frame), facts.costs.following(frame) + (frame == first ? first_cost : 0));
  };

  // The frames of a long piece are reported as they are made. The last waits until the piece is stored.
  const auto make = [&](std::int64_t piece) {
    const auto reported_frame = [&](std::int64_t frame) {
      Image image = studio.frame(frame);
      if (frame + 1 < reel.frames_of(piece).end) report(frame);
      return image;
    };
    return reel.make(piece, {studio.film, studio.job, reported_frame});
  };
  const auto store = [&](std::int64_t piece, const std::string& bytes) {
    reel.store(piece, bytes);
    for (FrameRange frames = reel.frames_of(piece); frames.size() > 0; ++frames.first) report(frames.first);
  };
  team.divide({std::move(pieces), make, store, {piece_cost, starting_cost}});
}

}  // namespace hadal::detail
