#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>

#include "engine/scene_formats/scene_file.hpp"
#include "engine/video/survey_cache.hpp"
#include "engine/video/video_plan.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/machine/sanitizer.hpp"

namespace hadal::detail::test {
namespace {

// Each pan's result has 36 KB.
std::string many_pans(int count) {
  std::string text = "image = {width = 32, height = 18}\niteration.limit = 30\n";
  for (int i = 0; i < count; ++i) text += fmt::format("[[keyframe]]\ntime = {0}\nre = {0}e-4\nzoom = 1\n", i);
  return text;
}

// The definition, with all counts at hand: a step ends where the first place has had so many more.
std::vector<double> plain_knots(const std::vector<std::vector<double>>& places, int per_step) {
  std::vector<double> knots{0};
  while (knots.back() < 2e15) {
    double next = knots.back() * 1.5 + 8;
    for (const std::vector<double>& counts : places) {
      const auto above = std::ranges::upper_bound(counts, knots.back());
      if (counts.end() - above >= per_step) next = std::min(next, above[per_step - 1]);
    }
    knots.push_back(std::max(next, knots.back() + 0.5));
  }
  return knots;
}

TEST_CASE("a dive's knots are those of the definition in any memory") {
  std::mt19937 random(GENERATE(1U, 2U, 3U));
  const Folder folder;
  SortedRuns runs({.stop = {}, .progress = {}, .memory = GENERATE(0, 20'000, 1 << 30), .cache = {folder.path()}});
  std::vector<std::vector<double>> places(3);
  for (int run = 0; run < 30; ++run) {
    const std::size_t place = random() % places.size();
    const auto spread = 1U << (random() % 16);
    std::vector<double> counts(random() % 200);
    for (double& count : counts) count = static_cast<double>(random() % spread) / 4 - 1;  // With many ties.
    std::ranges::sort(counts);
    places[place].insert(places[place].end(), counts.begin(), counts.end());
    runs.add(counts, place);
  }
  for (std::vector<double>& counts : places) std::ranges::sort(counts);
  CHECK(dive_knots(runs, 20) == plain_knots(places, 20));
  CHECK(folder.names().empty());
}

TEST_CASE("distances are fitted in parts as they are all at once") {
  const Scene scene = make_scene({{"color.source", "distance", ""}});
  std::mt19937 random(4);
  Job job;
  job.memory = 20'000;
  SortedRuns runs(job);
  std::vector<double> all;
  for (int run = 0; run < 7; ++run) {
    ProbeResult probed{1, true, 1, std::vector<double>(500, 1), std::vector<float>(500)};
    for (float& distance : probed.distance) distance = static_cast<float>(random()) * 1e-10F;
    const std::vector<double> values = values_to_fit(scene, probed);
    all.insert(all.end(), values.begin(), values.end());
    runs.add(values, 0);
  }
  std::ranges::sort(all);
  const ColorFit fit = fit_dive(scene.color, runs);
  REQUIRE(fit.size() == 1024);
  for (std::size_t i = 0; i < fit.size(); ++i) REQUIRE(fit[i] == all[i * 3500 / 1024]);
}

TEST_CASE("an unfinished survey is kept, and serves other colours but no other video") {
  const Folder folder;
  Job job;
  job.cache = {.folder = folder.path("cache"), .seconds = 0};
  const auto kept_for = [&](const Settings& settings) {
    std::vector<std::pair<std::size_t, std::string>> kept;
    SurveyCache(make_scene(settings), job).load([&](std::size_t site, const ProbeResult& probed) {
      kept.emplace_back(site, probe_result_bytes(probed));
    });
    return kept;
  };
  decltype(kept_for({})) added;
  for (const std::size_t site : {5U, 2U}) {
    SurveyCache cache(make_scene({}), job);
    cache.load([](std::size_t /*site*/, const ProbeResult& /*probed*/) {});
    const ProbeResult probed{100, false, 3, {1.5, 2.5}, {0.25F, static_cast<float>(site)}};
    cache.add(site, probed);
    added.emplace_back(site, probe_result_bytes(probed));
  }
  CHECK((kept_for({{"color.offset", "0.5", ""}}) == added));
  for (const char* key : {"view.zoom", "video.fps", "image.width", "iteration.limit"})
    CHECK(kept_for({{key, "7", ""}}).empty());
}

TEST_CASE("a survey goes on from the part that the cache has, to the same frames") {
  namespace fs = std::filesystem;
  const Folder folder;
  folder.write("pans.toml", many_pans(150));
  const auto zoom = [&](const std::string& flags) {
    const std::string command = "zoom pans.toml --frames 100:101 " + flags;
    REQUIRE(Program(folder, command, "export XDG_CACHE_HOME=$PWD").wait().status == 0);
  };
  zoom("-o plain --no-cache");
  zoom("-o first --memory 8M");
  std::vector<fs::path> entries{fs::directory_iterator(folder.path("hadal")), {}};
  REQUIRE(entries.size() > 3);
  // The last entry is the smallest. A second link to the first shows whether that is written again.
  std::ranges::sort(entries, {}, [](const fs::path& entry) { return fs::file_size(entry); });
  fs::remove(entries.front());
  fs::create_hard_link(entries.back(), folder.path("link"));
  zoom("-o second --memory 8M");
  CHECK(fs::exists(entries.front()));
  CHECK(fs::hard_link_count(entries.back()) == 2);
  for (const std::string run : {"first", "second"})
    CHECK((folder.read(run + "/frame_000100.png") == folder.read("plain/frame_000100.png")));
}

#ifndef HADAL_ADDRESS_SANITIZER
TEST_CASE("a survey stays within a memory that its results exceed") {
  const Folder folder;
  folder.write("pans.toml", many_pans(1200));
  const Program program(folder, "zoom pans.toml -o frames --memory 40M --no-cache --progress json", "echo $$ >pid");
  program.wait_for("\"event\":\"frame\"");
  std::ifstream status(fmt::format("/proc/{}/status", std::stoi(folder.read("pid"))));
  int peak_kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> peak_kilobytes;
  }
  CHECK(peak_kilobytes > 0);
  CHECK(peak_kilobytes < 40 << 10);
}
#endif

}  // namespace
}  // namespace hadal::detail::test
