#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hadal::detail::bench {

struct Timing {
  double seconds = 0;
  double megabytes = 0;  // Peak resident memory.
  std::string output;    // Standard output and standard error.

  // The number that follows `label` in the output.
  [[nodiscard]] std::optional<double> number_after(std::string_view label) const;
};

// Runs a program without a shell. Throws JobError if it fails.
Timing time_process(const std::vector<std::string>& command);

}  // namespace hadal::detail::bench
