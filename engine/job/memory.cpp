#include "engine/job/memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>

namespace hadal::detail {
namespace {

constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

// The least limit of a cgroup and those above it. One without a limit has no file, or "max" in it.
std::int64_t hierarchy_limit(const std::string& mount, std::string group, const char* file) {
  std::int64_t least = unlimited;
  while (true) {
    std::int64_t limit = 0;
    if (std::ifstream(fmt::format("{}{}/{}", mount, group, file)) >> limit) least = std::min(least, limit);
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return least;
    group.erase(slash);
  }
}

std::string memory_text(std::int64_t bytes) {
  auto amount = static_cast<double>(bytes);
  for (const char* unit : {"bytes", "KB", "MB", "GB"}) {
    if (amount < 1024) return fmt::format("{:.4g} {}", amount, unit);
    amount /= 1024;
  }
  return fmt::format("{:.4g} TB", amount);
}

}  // namespace

std::int64_t cgroup_limit(std::istream& groups, const std::string& mount) {
  std::int64_t least = unlimited;
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, group)) {
    if (controllers.empty()) {
      for (const char* file : {"memory.max", "memory.high"})
        least = std::min(least, hierarchy_limit(mount, group, file));
    } else if (controllers == "memory") {
      least = std::min(least, hierarchy_limit(mount + "/memory", group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

std::int64_t address_space_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0) return unlimited;
  return static_cast<std::int64_t>(std::min<rlim_t>(limit.rlim_cur, unlimited));
}

std::int64_t free_address_space() {
  const std::int64_t limit = address_space_limit();
  if (limit == unlimited) return unlimited;
  std::int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return std::max<std::int64_t>(limit - pages * sysconf(_SC_PAGESIZE), 0);
}

std::int64_t default_memory() {
  const std::int64_t machine = std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  std::ifstream groups("/proc/self/cgroup");
  return std::min({machine, cgroup_limit(groups, "/sys/fs/cgroup"), address_space_limit()}) / 10 * 9;
}

void require_memory(const std::string& what, std::int64_t needed, std::int64_t limit) {
  if (needed <= limit) return;
  throw MemoryError(
      fmt::format("{} needs {} of memory and the limit is {}", what, memory_text(needed), memory_text(limit)));
}

}  // namespace hadal::detail
