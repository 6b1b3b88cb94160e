#include "engine/video/survey_cache.hpp"

#include <fmt/core.h>

#include "engine/cache_entry.hpp"
#include "engine/scene/scene_text.hpp"

namespace hadal::detail {
namespace {

// Raise it with any change to the stations, the soundings or the automatic limit.
constexpr int survey_version = 1;

std::string survey_key(Scene scene, const Job& job) {
  scene.color = {};
  return fmt::format("hadal survey {} {}\n{}", survey_version, name_of(job.instructions), scene_text(scene));
}

}  // namespace

void save_soundings(const Scene& scene, const std::vector<std::string>& soundings, const Job& job) {
  const std::string key = survey_key(scene, job);
  std::uintmax_t bytes = 2 * key.size();
  for (const std::string& sounding : soundings) bytes += sizeof(std::size_t) + sounding.size();
  write_cache_entry(key, bytes, job, [&](RecordWriter& writer) {
    for (const std::string& sounding : soundings) writer.values(sounding);
    writer.values(std::string());
  });
}

std::vector<std::string> load_soundings(const Scene& scene, const Job& job) {
  std::vector<std::string> soundings;
  const auto read = [&](RecordReader& reader) {
    for (std::string next; !(next = reader.values<std::string>()).empty();) soundings.push_back(next);
  };
  if (!read_cache_entry(survey_key(scene, job), job, read)) soundings.clear();
  return soundings;
}

}  // namespace hadal::detail
