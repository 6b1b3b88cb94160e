#include "engine/video/video_plan.hpp"

#include <sstream>

#include "engine/still/render_to_files.hpp"
#include "engine/storage/records.hpp"
#include "engine/video/survey_cache.hpp"

namespace hadal::detail {
namespace {

// Probes every site, and gives the root the colours' fit and the results without their points, as bytes. Those depend
// neither on the memory nor on the order of the results. With the cache, a run that was ended goes on where it was,
// and the next job of an array repeats nothing.
std::string probe_all_sites(const Scene& scene, const ZoomPath& path, const Job& job) {
  const std::vector<ProbeSite> sites = probe_sites(path.script);
  std::vector<std::optional<ProbeResult>> results(sites.size());
  SortedRuns values(job);
  double done = 0;
  const auto add = [&](std::size_t site, const ProbeResult& probed) {
    if (results.at(site)) return;
    results[site] = {probed.limit, probed.limit_settled, probed.steps, {}, {}};
    values.add(values_to_fit(path.scene, probed), sites[site].place);
    ++done;
  };
  SurveyCache cache(scene, job);
  if (job.ranks.is_root()) cache.load(add);

  std::vector<std::int64_t> missing;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    if (!results[site]) missing.push_back(static_cast<std::int64_t>(site));
  }
  const auto make = [&](std::int64_t site) {
    return probe_result_bytes(probe_site(path, sites[static_cast<std::size_t>(site)], unwatched(job)));
  };
  const auto store = [&](std::int64_t site, const std::string& bytes) {
    const ProbeResult probed = probe_result_from_bytes(bytes);
    cache.add(static_cast<std::size_t>(site), probed);
    add(static_cast<std::size_t>(site), probed);
    job.report(Phase::survey, done / static_cast<double>(sites.size()));
  };
  job.ranks.distribute({missing, make, store});
  if (!job.ranks.is_root()) return {};
  cache.finish();

  std::string bytes;
  RecordWriter writer(bytes);
  writer.values(fit_dive(path.scene.color, values));
  writer.value(results.size());
  for (const std::optional<ProbeResult>& probed : results) write_probe_result(probed.value_or(ProbeResult{}), writer);
  writer.finish();
  return bytes;
}

void warn_of_great_stretch(const ZoomPath& path, const Job& job) {
  Scene greatest;
  greatest.image = path.scene.image;
  for (const Stop& stop : path.script.stops) {
    const double factor = pose_at_time(path.script, stop.time).stretch.factor;
    greatest.view.stretch = std::max({greatest.view.stretch, factor, 1 / factor});
  }
  if (!holds_stretch(choose_viewport(greatest), path.scene.iteration.tolerance))
    job.warn(great_stretch_text(greatest.view.stretch));
}

}  // namespace

VideoPlan plan_video(const Scene& scene, ZoomPath path, Job job) {
  follow_squeeze(path.script.easing, scene, job);
  warn_of_great_stretch(path, job);
  job.memory = add_orbits(path, job);
  std::string bytes = probe_all_sites(scene, path, job);
  std::istringstream stream(job.ranks.broadcast([&] { return std::move(bytes); }));
  RecordReader reader(stream);
  LatticeShader shader(path.scene, reader.values<ColorFit>());
  std::vector<ProbeResult> results;
  for (auto count = reader.value<std::size_t>(); count > 0 && stream; --count) {
    results.push_back(read_probe_result(reader));
  }
  if (!reader.is_whole()) throw JobError("the survey arrived damaged");
  Survey survey(path.script, results);
  if (!survey.limit_settled()) job.warn("the automatic limit left many points undecided at some depths; set a --limit");
  return {std::move(path), std::move(survey), std::move(shader)};
}

}  // namespace hadal::detail
