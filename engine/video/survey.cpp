#include "engine/video/survey.hpp"

#include <cmath>
#include <sstream>

#include "engine/records.hpp"
#include "engine/video/lattice.hpp"

namespace hadal {
namespace {

constexpr int station_octaves = 6;

// Steadily in the logarithm between stations. The values are positive.
double value_at(const std::vector<double>& values, double doublings) {
  const double place = std::clamp(doublings / station_octaves, 0.0, static_cast<double>(values.size() - 1));
  const auto before = static_cast<std::size_t>(place);
  const double after = values[std::min(before + 1, values.size() - 1)];
  return values[before] * std::pow(after / values[before], place - static_cast<double>(before));
}

}  // namespace

std::vector<Station> stations_of(const Script& script) {
  std::vector<Station> stations;
  for (std::size_t i = 0; i < script.places.size(); ++i) {
    const Place& place = script.places[i];
    if (!place.is_visited()) continue;
    for (auto above = std::lround(std::ceil((place.deepest - place.shallowest) / station_octaves)); above >= 0;
         --above) {
      stations.push_back({i, place.deepest - static_cast<double>(above * station_octaves)});
    }
  }
  return stations;
}

Sounding take_sounding(const Stage& stage, const Station& station, const Job& job) {
  const Scene& scene = stage.scene;
  const Plan plan = plan_view(stage, station.place, view_at(stage, station.place, station.depth), scene.image,
                              scene.iteration.limit, job);
  constexpr int columns = 64;
  static_assert(soundings_per_octave * station_octaves <= Panel::capacity);
  Sounding sounding{plan.limit, plan.limit_settled, 0, {}, {}};
  const auto keep = [&](const Panel& panel, const Field& results) {
    for (std::size_t i = 0; i < panel.cells(); ++i) {
      sounding.smooth.push_back(results.smooth[i]);
      sounding.distance.push_back(std::hypot(results.distance_x[i], results.distance_y[i]));
    }
  };
  const Lattice one_panel =
      Lattice::ring(columns, soundings_per_octave * station_octaves / columns, plan.viewport.reach(), station_octaves);
  const Work work = iterate_lattice(plan, one_panel, {}, keep, job);
  sounding.steps = 1 + work.iterations / static_cast<double>(sounding.smooth.size());
  return sounding;
}

std::string sounding_bytes(const Sounding& sounding) {
  std::string bytes;
  RecordWriter writer(bytes);
  writer.value(sounding.limit);
  writer.value(sounding.limit_settled);
  writer.value(sounding.steps);
  writer.values(sounding.smooth);
  writer.values(sounding.distance);
  writer.finish();
  return bytes;
}

Sounding sounding_from_bytes(const std::string& bytes) {
  std::istringstream stream(bytes);
  RecordReader reader(stream);
  return {reader.value<std::int64_t>(), reader.value<bool>(), reader.value<double>(),
          reader.values<std::vector<double>>(), reader.values<std::vector<float>>()};
}

Survey::Survey(const Script& script, const std::vector<Sounding>& soundings) : profiles_(script.places.size()) {
  const std::vector<Station> stations = stations_of(script);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    Profile& profile = profiles_[stations[i].place];
    auto limit = static_cast<double>(soundings[i].limit);
    if (profile.limits.empty()) {
      profile.first_depth = stations[i].depth;
    } else {
      limit = profile.limits.back() = std::max(limit, profile.limits.back());
    }
    profile.limits.push_back(limit);
    profile.steps.push_back(soundings[i].steps);
    limit_settled_ = limit_settled_ && soundings[i].limit_settled;
  }
}

std::int64_t Survey::limit(std::size_t place, double depth) const {
  return std::llround(value_at(profiles_[place].limits, depth - profiles_[place].first_depth));
}

std::int64_t Survey::limit(const Script& script, const Pose& pose) const {
  const std::size_t from = script.stops[pose.way].place;
  const std::size_t other = from == pose.place ? script.stops[pose.way + 1].place : from;
  const auto own = static_cast<double>(limit(pose.place, pose.depth));
  const double others = script.places[other].is_visited() ? static_cast<double>(limit(other, pose.depth)) : own;
  return std::llround(own * std::pow(others / own, pose.astray));
}

double Survey::steps(std::size_t place, double depth) const {
  return value_at(profiles_[place].steps, depth - profiles_[place].first_depth);
}

}  // namespace hadal
