#pragma once

#include <cstdlib>
#include <vector>

#include "engine/verify/verify.hpp"
#include "tests/catch.hpp"
#include "tests/iteration/scenes.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {

// One for each instruction set that this machine can run.
inline std::vector<Job> jobs_for_every_instruction_set() {
  std::vector<Job> jobs;
  for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
    jobs.emplace_back().instructions = static_cast<InstructionSet>(set);
  }
  return jobs;
}

// HADAL_DESCENTS=2000 runs more.
inline std::uint64_t descents() {
  const char* const wanted = std::getenv("HADAL_DESCENTS");
  return wanted != nullptr ? std::strtoull(wanted, nullptr, 10) : 24;
}

inline void check_verdict(const Verdict& verdict) {
  INFO("worst at " << verdict.worst.pixel.x << ", " << verdict.worst.pixel.y << ": " << verdict.worst.value << " for "
                   << verdict.worst.truth << ", " << verdict.worst.displacement << " pixels");
  CHECK(verdict.wrong == 0);
  CHECK(verdict.right > 0);
  INFO(verdict.right << " right and " << verdict.chaotic << " chaotic");
  CHECK_FALSE(verdict.too_few());
}

// Checks a render against plain MPFR.
inline void check_promise(const Scene& scene, std::int64_t probes) {
  INFO(scene.view.re.text() << " " << scene.view.im.text() << " at " << scene.view.zoom.text());
  check_verdict(verify(scene, field_of(scene).smooth, probes));
}

}  // namespace hadal::detail::test
