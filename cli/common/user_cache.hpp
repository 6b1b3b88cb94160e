#pragma once

#include <cstdlib>

#include "engine/job/job.hpp"

namespace hadal::detail {

// By the XDG rules, under which a path that is not absolute counts as unset.
inline Cache user_cache() {
  for (const auto& [variable, below] : {std::pair{"XDG_CACHE_HOME", "hadal"}, std::pair{"HOME", ".cache/hadal"}}) {
    const char* const folder = std::getenv(variable);
    if (folder != nullptr && folder[0] == '/') return {.folder = std::filesystem::path(folder) / below};
  }
  return {};
}

}  // namespace hadal::detail
