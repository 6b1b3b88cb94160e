#pragma once

#include <string>
#include <vector>

#include "engine/video/film.hpp"
#include "engine/video/sorted_runs.hpp"

namespace hadal::detail {

// All that the frames need of a survey. It is small beside the soundings.
struct Findings {
  std::vector<Sounding> soundings;  // One for each station, without its points.
  DiveFit fit;
};

// For another process of the same program.
std::string findings_bytes(const Findings& findings);
Findings findings_from_bytes(const std::string& bytes);

Film make_film(Stage stage, const Findings& findings);

// Gathers the soundings within the job's memory. The findings depend neither on that nor on their order.
class Surveyor {
 public:
  // It refers to the stage.
  Surveyor(const Stage& stage, const Job& job);

  [[nodiscard]] const std::vector<Station>& stations() const { return stations_; }
  // Those without a sounding, in order.
  [[nodiscard]] std::vector<std::int64_t> missing() const;
  // A station's second sounding is ignored. Throws JobError.
  void add(std::size_t station, const Sounding& sounding);
  // Once, when none is missing. Throws Cancelled, or JobError.
  Findings finish();

 private:
  const Stage& stage_;
  std::vector<Station> stations_;
  std::vector<bool> sounded_;
  std::vector<Sounding> soundings_;
  SortedRuns values_;
};

}  // namespace hadal::detail
