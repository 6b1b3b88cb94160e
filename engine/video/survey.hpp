#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/storage/records.hpp"
#include "engine/video/zoom_path.hpp"

// Before any frame, a few thousand points are iterated every few doublings of the way. They set the limit and the
// colours of the whole video, so that a frame does not depend on which others are made with it.

namespace hadal::detail {

struct ProbeSite {
  std::size_t place = 0;
  double depth = 0;
  std::optional<std::int64_t> frame{};  // Set for a site on a pan, which finds the limit of that frame alone.
};

// Place by place, each from its shallowest; and then those on the pans, in the order of their frames.
std::vector<ProbeSite> probe_sites(const Script& script);

struct ProbeResult {
  std::int64_t limit = 0;
  bool limit_settled = true;
  double steps = 0;  // Computed for a point, on average.
  // Of points spread evenly in angle and in the logarithm of the radius.
  std::vector<double> smooth;
  std::vector<float> distance;  // In units of the radius.
};

inline constexpr int probes_per_octave = 512;

ProbeResult probe_site(const ZoomPath& path, const ProbeSite& site, const Job& job);

// For another process of the same program.
void write_probe_result(const ProbeResult& probed, RecordWriter& writer);
ProbeResult read_probe_result(RecordReader& reader);
std::string probe_result_bytes(const ProbeResult& probed);
ProbeResult probe_result_from_bytes(const std::string& bytes);

// What the results say of the depths between them. Both are continuous.
class Survey {
 public:
  // There is a result for each of the script's sites. Their points are not needed.
  Survey(const Script& script, const std::vector<ProbeResult>& results);

  // It never falls with the depth, and is at least what the next site needs.
  [[nodiscard]] std::int64_t limit(std::size_t place, double depth) const;
  // On a pan it passes from that of one place to that of the other, and rises for what lies between.
  [[nodiscard]] std::int64_t frame_limit(const Script& script, std::int64_t frame) const;
  [[nodiscard]] double steps(std::size_t place, double depth) const;
  [[nodiscard]] bool limit_settled() const { return limit_settled_; }

 private:
  struct Profile {
    double first_depth = 0;
    std::vector<double> limits;
    std::vector<double> steps;
  };

  void add_pans(const Script& script, const std::map<std::int64_t, double>& needs);

  std::vector<Profile> profiles_;
  std::map<std::int64_t, double> pan_limits_;  // By frame.
  bool limit_settled_ = true;
};

}  // namespace hadal::detail
