#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "engine/verify/rule.hpp"

// Judges smooth counts, by rows from the top, against plain MPFR. Every scene here must have its limit set.
namespace hadal::detail {

inline constexpr std::int64_t all_probes = std::numeric_limits<std::int64_t>::max();

// The judged probe with the greatest displacement.
struct WorstProbe {
  Pixel pixel;
  double displacement = 0;  // Pixels.
  double value = 0;
  double truth = 0;
};

struct Verdict {
  std::int64_t right = 0;
  std::int64_t wrong = 0;
  std::int64_t chaotic = 0;
  WorstProbe worst;  // All zero if none was judged.

  [[nodiscard]] std::int64_t judged() const { return right + wrong; }
  [[nodiscard]] std::int64_t probes() const { return judged() + chaotic; }
  // Whether so many probes were chaotic that finding none wrong says little. Thirty right probes still miss a fault
  // in a tenth of the pixels one time in 24.
  [[nodiscard]] bool too_few() const { return judged() < 30 && judged() < chaotic; }
};

// The slow half, on all threads of the caller's arena: chooses pixels by the counts and iterates them.
// Reports Phase::pixels. Throws Cancelled, or JobError if the probes do not fit in the job's memory.
std::vector<Probe> find_truth(const Scene& scene, std::span<const double> smooth, std::int64_t probes, const Job& job);

// Where the smooth count jumps or has a crease, a probe may not tell of every value within the tolerance. So before a
// probe counts as wrong, this looks for a point that has its value, and adds that to the truth. Throws Cancelled.
void add_missing_witnesses(const Scene& scene, std::span<const double> smooth, std::span<Probe> truth, const Job& job);

// The quick half, which needs no MPFR.
Verdict judge(const Scene& scene, std::span<const double> smooth, std::span<const Probe> truth);

// A pixel's place among a scene's counts.
inline std::size_t index_of(Pixel pixel, const Scene& scene) {
  return static_cast<std::size_t>(std::int64_t{pixel.y} * scene.image.width + pixel.x);
}

}  // namespace hadal::detail
