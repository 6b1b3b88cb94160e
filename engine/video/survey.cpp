#include "engine/video/survey.hpp"

#include <cmath>
#include <sstream>
#include <utility>

#include "engine/storage/records.hpp"
#include "engine/video/lattice.hpp"

namespace hadal::detail {
namespace {

constexpr int site_octaves = 6;
// On a pan, a site stands wherever the picture has moved by so much of its height, or zoomed by so many doublings.
constexpr double site_heights = 0.4;
constexpr double site_pan_octaves = 2;

// Steadily in the logarithm. The values are positive.
double between(double first, double last, double share) { return first * std::pow(last / first, share); }

double value_at(const std::vector<double>& values, double doublings) {
  const double place = std::clamp(doublings / site_octaves, 0.0, static_cast<double>(values.size() - 1));
  const auto before = static_cast<std::size_t>(place);
  const double after = values[std::min(before + 1, values.size() - 1)];
  return between(values[before], after, place - static_cast<double>(before));
}

// The pan's first and last frames are among them.
void add_pan_sites(const Script& script, std::size_t way, std::vector<ProbeSite>& sites) {
  const double heights = heights_apart(script, way);
  std::optional<Pose> last_probed;
  std::optional<ProbeSite> unprobed;
  const auto first = static_cast<std::int64_t>(script.stops[way].time * script.fps);
  for (std::int64_t frame = first; frame < script.frames; ++frame) {
    const Pose pose = pose_at(script, frame);
    if (pose.way > way) break;
    if (pose.way < way || pose.is_centred()) continue;
    unprobed = {pose.place, pose.depth, frame};
    if (last_probed && std::abs(pose.off_centre - last_probed->off_centre) * heights < site_heights &&
        std::abs(pose.depth - last_probed->depth) < site_pan_octaves) {
      continue;
    }
    sites.push_back(*std::exchange(unprobed, {}));
    last_probed = pose;
  }
  if (unprobed) sites.push_back(*unprobed);
}

ProbeResult probe_frame(const ZoomPath& path, std::int64_t frame, const Job& job) {
  if (const auto limit = path.scene.iteration.limit) return {*limit, true, 0, {}, {}};
  const Pose pose = pose_at(path.script, frame);
  const RenderPlan plan = plan_view(path, pose.place, view_of(path.script, pose), path.scene.image, {}, job);
  return {plan.limit, plan.limit_settled, 0, {}, {}};
}

}  // namespace

std::vector<ProbeSite> probe_sites(const Script& script) {
  std::vector<ProbeSite> sites;
  for (std::size_t i = 0; i < script.places.size(); ++i) {
    const Place& place = script.places[i];
    if (!place.is_visited()) continue;
    for (auto above = std::lround(std::ceil((place.deepest - place.shallowest) / site_octaves)); above >= 0; --above) {
      sites.push_back({i, place.deepest - static_cast<double>(above * site_octaves)});
    }
  }
  for (std::size_t way = 0; way + 1 < script.stops.size(); ++way) {
    if (script.stops[way].place != script.stops[way + 1].place) add_pan_sites(script, way, sites);
  }
  return sites;
}

ProbeResult probe_site(const ZoomPath& path, const ProbeSite& site, const Job& job) {
  if (site.frame) return probe_frame(path, *site.frame, job);
  const Scene& scene = path.scene;
  const View view = view_at(path, site.place, site.depth, stretch_at(path.script, site.place, site.depth));
  const RenderPlan plan = plan_view(path, site.place, view, scene.image, scene.iteration.limit, job);
  constexpr int columns = 64;
  static_assert(probes_per_octave * site_octaves <= tile_side * tile_side);
  ProbeResult probed{plan.limit, plan.limit_settled, 0, {}, {}};
  const auto keep = [&](const Panel& panel, const Field& results) {
    for (std::size_t i = 0; i < panel.cells(); ++i) {
      probed.smooth.push_back(results.smooth[i]);
      probed.distance.push_back(std::hypot(results.distance_x[i], results.distance_y[i]));
    }
  };
  const Lattice one_panel =
      Lattice::ring(columns, probes_per_octave * site_octaves / columns, plan.viewport.reach(), site_octaves);
  const Work work = iterate_lattice(plan, one_panel, {0, 0}, {}, keep, job);
  probed.steps = 1 + work.iterations / static_cast<double>(probed.smooth.size());
  return probed;
}

void write_probe_result(const ProbeResult& probed, RecordWriter& writer) {
  writer.value(probed.limit);
  writer.value(static_cast<std::uint8_t>(probed.limit_settled));
  writer.value(probed.steps);
  writer.values(probed.smooth);
  writer.values(probed.distance);
}

ProbeResult read_probe_result(RecordReader& reader) {
  return {reader.value<std::int64_t>(), reader.value<std::uint8_t>() != 0, reader.value<double>(),
          reader.values<std::vector<double>>(), reader.values<std::vector<float>>()};
}

std::string probe_result_bytes(const ProbeResult& probed) {
  std::string bytes;
  RecordWriter writer(bytes);
  write_probe_result(probed, writer);
  writer.finish();
  return bytes;
}

ProbeResult probe_result_from_bytes(const std::string& bytes) {
  std::istringstream stream(bytes);
  RecordReader reader(stream);
  ProbeResult probed = read_probe_result(reader);
  if (!reader.is_whole()) throw JobError("a part of the survey arrived damaged");
  return probed;
}

Survey::Survey(const Script& script, const std::vector<ProbeResult>& results) : profiles_(script.places.size()) {
  const std::vector<ProbeSite> sites = probe_sites(script);
  std::map<std::int64_t, double> pan_needs;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    limit_settled_ = limit_settled_ && results[i].limit_settled;
    auto limit = static_cast<double>(results[i].limit);
    if (const auto frame = sites[i].frame) {
      pan_needs[*frame] = limit;
      continue;
    }
    Profile& profile = profiles_[sites[i].place];
    if (profile.limits.empty()) {
      profile.first_depth = sites[i].depth;
    } else {
      limit = profile.limits.back() = std::max(limit, profile.limits.back());
    }
    profile.limits.push_back(limit);
    profile.steps.push_back(results[i].steps);
  }
  add_pans(script, pan_needs);
}

// Each site takes its neighbours' needs too, so that the frames between have enough for both.
void Survey::add_pans(const Script& script, const std::map<std::int64_t, double>& needs) {
  pan_limits_ = needs;
  for (auto one = needs.begin(); one != needs.end() && std::next(one) != needs.end(); ++one) {
    const auto [frame, need] = *one;
    const auto [next_frame, next_need] = *std::next(one);
    if (pose_at(script, frame).way != pose_at(script, next_frame).way) continue;
    pan_limits_[frame] = std::max(pan_limits_[frame], next_need);
    pan_limits_[next_frame] = std::max(next_need, need);
  }
}

std::int64_t Survey::limit(std::size_t place, double depth) const {
  return std::llround(value_at(profiles_[place].limits, depth - profiles_[place].first_depth));
}

std::int64_t Survey::frame_limit(const Script& script, std::int64_t frame) const {
  const Pose pose = pose_at(script, frame);
  if (pose.is_centred()) return limit(pose.place, pose.depth);
  const std::size_t from = script.stops[pose.way].place;
  const std::size_t other = from == pose.place ? script.stops[pose.way + 1].place : from;
  const auto own = static_cast<double>(limit(pose.place, pose.depth));
  const double others = script.places[other].is_visited() ? static_cast<double>(limit(other, pose.depth)) : own;
  const auto [before, first_limit] = *std::prev(pan_limits_.upper_bound(frame));
  const auto [after, last_limit] = *pan_limits_.lower_bound(frame);
  const double share =
      static_cast<double>(frame - before) / static_cast<double>(std::max<std::int64_t>(after - before, 1));
  return std::llround(std::max(between(own, others, pose.off_centre), between(first_limit, last_limit, share)));
}

double Survey::steps(std::size_t place, double depth) const {
  return value_at(profiles_[place].steps, depth - profiles_[place].first_depth);
}

}  // namespace hadal::detail
