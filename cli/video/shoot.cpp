#include "cli/video/shoot.hpp"

#include <numeric>

#include "engine/reference/trace.hpp"
#include "engine/video/survey_cache.hpp"

namespace hadal::detail {
namespace {

void add_traces(Stage& stage, Team& team, VideoProgress& progress, Job job) {
  job.progress = [&progress](Phase phase, double share) {
    if (phase == Phase::reference) progress.prepare("reference", share);
  };
  for (std::size_t place = 0; place < stage.script.places.size(); ++place) {
    std::shared_ptr<const Trace> trace;
    const std::string bytes = team.share([&] {
      trace = trace_place(stage, place, job);
      return trace && !team.is_alone() ? trace_bytes(*trace) : "";
    });
    stage.traces.push_back(trace || bytes.empty() ? trace : receive_trace(stage, place, bytes));
  }
}

// The leader gets their bytes, and the others as many empty strings.
std::vector<std::string> take_soundings(const Stage& stage, Team& team, VideoProgress& progress, const Job& job) {
  const std::vector<Station> stations = stations_of(stage.script);
  std::vector<std::int64_t> all(stations.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<std::string> taken(stations.size());
  double done = 0;
  team.divide(
      {all,
       [&](std::int64_t i) { return sounding_bytes(take_sounding(stage, stations[static_cast<std::size_t>(i)], job)); },
       [&](std::int64_t i, std::string bytes) {
         taken[static_cast<std::size_t>(i)] = std::move(bytes);
         progress.prepare("survey", ++done / static_cast<double>(stations.size()));
       }});
  return taken;
}

// A slow survey is cached, so that a run that goes on, or the next job of an array, need not repeat it.
std::vector<Sounding> share_soundings(const Scene& scene, const Stage& stage, Team& team, VideoProgress& progress,
                                      const Job& job) {
  const Stopwatch stopwatch;
  std::vector<std::string> taken;
  const auto load = [&] {
    taken = load_soundings(scene, job);
    return taken.empty() ? "" : "cached";
  };
  if (team.share(load).empty()) {
    taken = take_soundings(stage, team, progress, job);
    if (team.leads() && stopwatch.seconds() > job.cache.seconds) save_soundings(scene, taken, job);
  } else if (!team.leads()) {
    taken.resize(stations_of(stage.script).size());
  }
  std::vector<Sounding> soundings;
  soundings.reserve(taken.size());
  for (std::string& bytes : taken)
    soundings.push_back(sounding_from_bytes(team.share([&] { return std::move(bytes); })));
  return soundings;
}

}  // namespace

Film prepare_film(const Scene& scene, Stage stage, Team& team, VideoProgress& progress, const Job& job) {
  add_traces(stage, team, progress, job);
  const std::vector<Sounding> soundings = share_soundings(scene, stage, team, progress, job);
  Survey survey(stage.script, soundings);
  if (!survey.limit_settled() && team.leads()) {
    progress.warn("the automatic limit left many points undecided at some depths; set a --limit");
  }
  DivePainter painter(stage, soundings);
  return {std::move(stage), std::move(survey), std::move(painter)};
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
