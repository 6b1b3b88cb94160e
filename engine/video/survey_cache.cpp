#include "engine/video/survey_cache.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/scene/identity.hpp"
#include "engine/storage/cache_entry.hpp"

namespace hadal::detail {
namespace {

// Raise it with any change to the sites, the results or the automatic limit.
constexpr int survey_version = 2;

// An entry is in memory whole, so it is at most this large, and at most this part of the job's memory.
constexpr std::int64_t largest_entry_bytes = 4 << 20;
constexpr std::int64_t entries_in_memory = 8;

std::string survey_key(const Scene& scene, const Job& job) {
  return fmt::format("hadal survey {} {}\n{}", survey_version, name_of(job.instructions),
                     identity_of(Computation::video_limits, scene));
}

}  // namespace

SurveyCache::SurveyCache(const Scene& scene, Job job) : job_(std::move(job)), key_(survey_key(scene, job_)) {}

std::string SurveyCache::next_key() const { return fmt::format("{}\nentry {}", key_, entries_); }

void SurveyCache::load(const std::function<void(std::size_t, const ProbeResult&)>& take) {
  for (;; ++entries_) {
    job_.throw_if_stopped();
    std::vector<std::pair<std::size_t, ProbeResult>> kept;
    const auto read = [&](RecordReader& reader) {
      while (reader.value<std::uint8_t>() != 0) {
        const auto site = reader.value<std::size_t>();
        kept.emplace_back(site, read_probe_result(reader));
      }
    };
    if (!read_cache_entry(next_key(), job_, read)) break;
    for (const auto& [site, probed] : kept) take(site, probed);
  }
}

void SurveyCache::add(std::size_t site, ProbeResult probed) {
  unsaved_bytes_ += static_cast<std::int64_t>(sizeof probed + probed.smooth.size() * sizeof(double) +
                                              probed.distance.size() * sizeof(float));
  unsaved_.emplace_back(site, std::move(probed));
  if (since_save_.seconds() >= job_.cache.seconds ||
      unsaved_bytes_ >= std::min(largest_entry_bytes, job_.memory / entries_in_memory)) {
    save();
  }
}

void SurveyCache::finish() {
  if (entries_ > 0 && !unsaved_.empty()) save();
}

// Each result follows a 1, and a 0 ends them, as the end of a file that is cut off does.
void SurveyCache::save() {
  const std::string key = next_key();
  write_cache_entry(key, key.size() + static_cast<std::uintmax_t>(unsaved_bytes_), job_, [&](RecordWriter& writer) {
    for (const auto& [site, probed] : unsaved_) {
      writer.value(std::uint8_t{1});
      writer.value(site);
      write_probe_result(probed, writer);
    }
    writer.value(std::uint8_t{0});
  });
  ++entries_;
  unsaved_.clear();
  unsaved_bytes_ = 0;
  since_save_.lap();
}

}  // namespace hadal::detail
