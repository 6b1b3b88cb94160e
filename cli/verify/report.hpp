#pragma once

#include <optional>
#include <span>
#include <string>

#include "engine/verify/verify.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {

struct SceneReport {
  std::string name;                      // As the user typed it, so any bytes.
  Scene scene;                           // With the limit that was used.
  std::optional<Arithmetic> arithmetic;  // Nothing for counts from a file.
  Verdict verdict;
};

// The sums of right, wrong and chaotic.
Verdict total_of(std::span<const SceneReport> reports);

std::string text_report(const SceneReport& report);
std::string json_report(std::span<const SceneReport> reports);
std::string junit_report(std::span<const SceneReport> reports);

}  // namespace hadal::detail
