#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "engine/job/stopwatch.hpp"
#include "engine/video/survey.hpp"

namespace hadal::detail {

// Keeps the results of a slow or large survey in the job's cache as they come, a few to an entry. They serve any
// colours.
class SurveyCache {
 public:
  SurveyCache(const Scene& scene, Job job);

  // Call it first. It gives the results that are kept, each with the number of its site. Jobs that share the
  // cache may have kept one twice.
  void load(const std::function<void(std::size_t, const ProbeResult&)>& take);
  void add(std::size_t site, ProbeResult probed);
  // Saves the last ones, unless the whole survey was quick.
  void finish();

 private:
  [[nodiscard]] std::string next_key() const;
  void save();

  Job job_;
  std::string key_;
  int entries_ = 0;
  std::vector<std::pair<std::size_t, ProbeResult>> unsaved_;
  std::int64_t unsaved_bytes_ = 0;
  Stopwatch since_save_;
};

}  // namespace hadal::detail
